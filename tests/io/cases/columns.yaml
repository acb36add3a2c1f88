# Which header holds which field, and the hint where one is missing.
# tests/io/test_cases.py explains the keys.

an ignored column:
  files:
    links.csv: from,to,cost_per_t,colour,note|A,B,1,red,x
  flags:
    column:
      note: ignore
  notices:
    - 'links.csv: ignored column(s): colour; --column HEADER=FIELD reads one'
  columns:
    - 'links.csv / links / from / from /  / 1 / 1 / 1 name(s): A'
    - 'links.csv / links / to / to /  / 1 / 1 / 1 name(s): B'
    - links.csv / links / cost_per_t / cost_per_t / money per ton / 1 / 1 / 1 to 1
    - 'links.csv / links / colour / ignored /  / 0 / 1 / '
    - 'links.csv / links / note / ignored /  / 0 / 1 / '

its own name comes before another:
  files:
    links.csv: from,to,price,cost_per_t|A,B,1,2
  notices:
    - 'links.csv: ignored column(s): price; --column HEADER=FIELD reads one'
  links:
    - A - B freight cost_per_t=2

a usual name comes before a weak one:
  files:
    links.csv: u,origin,to,cost_per_t|X,A,B,2
  notices:
    - 'links.csv: ignored column(s): u; --column HEADER=FIELD reads one'
  links:
    - A - B freight cost_per_t=2

the user's header comes before its own name:
  files:
    links.csv: from,to,cost_per_t,tariff 2030|A,B,1,2
  flags:
    column:
      tariff 2030: cost_per_t
  notices:
    - 'links.csv, row 1, column tariff 2030: names no unit, and is read as money per ton;
      otherwise give a unit such as ''per t'' or ''per kg'' in --unit ''tariff 2030=UNIT'''
    - 'links.csv: ignored column(s): cost_per_t; --column HEADER=FIELD reads one'
  links:
    - A - B freight cost_per_t=2

an answer for one table:
  files:
    links.csv: from,to,x|A,B,1
    shipments.csv: from,to,x|A,B,2
  flags:
    column:
      links.x: cost_per_t
      shipments.x: tons
  notices:
    - 'links.csv, row 1, column x: names no unit, and is read as money per ton; otherwise
      give a unit such as ''per t'' or ''per kg'' in --unit x=UNIT'
    - 'shipments.csv, row 1, column x: names no unit, and is read as tons; otherwise give
      a unit such as t, kg, ''thousand t'', TEU or ''0.8 t'' in --unit x=UNIT'
  links:
    - A - B freight cost_per_t=1
  shipments:
    - id=1 origin=A destination=B tons=2

two names for one field:
  files:
    links.csv: from,to,price,tariff|A,B,1,2
  notices:
    - 'links.csv: ignored column(s): tariff; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1, column price: column tariff is also cost_per_t; remove one, or name
      the right one with --column HEADER=cost_per_t'

one header twice:
  files:
    links.csv: from,to,cost_per_t,cost_per_t|A,B,1,2
  notices:
    - 'links.csv: ignored column(s): cost_per_t; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1, column cost_per_t: column cost_per_t is also cost_per_t; remove or
      rename one'

a column that cites a source:
  files:
    links.csv: source,from node id,to,cost_per_t|survey,A,B,1
  notices:
    - 'links.csv: ignored column(s): from node id; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1, column source: column from node id is also from; remove one, or choose
      as in --column ''from node id=from'''

a misfit yields to a header that fits:
  files:
    links.csv: from,to,cost (EUR),price per t|A,B,100,2
  notices:
    - 'links.csv: ignored column(s): cost (EUR); --column HEADER=FIELD reads one'
  links:
    - A - B freight cost_per_t=2

a weak name in a wrong unit is passed over:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,volume (m3)|A,B,5
  notices:
    - 'shipments.csv: ignored column(s): volume (m3); --column HEADER=FIELD reads one'
  faults:
    - 'shipments.csv, row 1: there is no column tons among origin, destination, volume (m3);
      add it, or name its header with --column HEADER=tons'

a near miss:
  files:
    links.csv: from,to,cost_per_t,capcity_t|A,B,1,2
  notices:
    - 'links.csv: ignored column(s): capcity_t; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1, column capcity_t: did you mean capacity_t? Correct it, add --column capcity_t=capacity_t,
      or add --column capcity_t=ignore'

a near miss that is ignored:
  files:
    links.csv: from,to,cost_per_t,capcity_t|A,B,1,2
  flags:
    column:
      capcity_t: ignore

a near miss of a required column:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destinaton,tons|A,B,5
  notices:
    - 'shipments.csv: ignored column(s): destinaton; --column HEADER=FIELD reads one'
    - 'shipments.csv: is read as shipments; if it is not, add --table shipments=ignore'
  faults:
    - 'shipments.csv, row 1: there is no column destination among origin, destinaton, tons; add
      it, or name its header with --column HEADER=destination'
    - 'shipments.csv, row 1, column destinaton: did you mean destination? Correct it, add --column
      destinaton=destination, or add --column destinaton=ignore'

a near miss among cities is no fault:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    cities.csv: city,latitude,longitude,throuhg|A,1.5,2,x|B,1.5,2,x
  notices:
    - 'cities.csv: ignored column(s): throuhg; --column HEADER=FIELD reads one'
  places:
    - A latitude, longitude = 1.5, 2
    - B latitude, longitude = 1.5, 2

an answer for no header:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    column:
      cost_per_tt: cost_per_t
  faults:
    - '--column cost_per_tt=cost_per_t: unknown header ''cost_per_tt''; did you mean ''cost_per_t''?'

an answer with another table's field:
  files:
    links.csv: from,to,cost_per_t,x|A,B,1,2
  flags:
    column:
      x: tons
  notices:
    - 'links.csv: ignored column(s): x; --column HEADER=FIELD reads one'
  faults:
    - '--column x=tons: its table has no such field'

one end is known:
  files:
    links.csv: from,Ziel,Carrier,cost_per_t|A,B,Acme,1|B,C,Acme,1
  notices:
    - 'links.csv: ignored column(s): Ziel, Carrier; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1: there is no column to among from, Ziel, Carrier, cost_per_t; add it,
      or name its header with --column HEADER=to'

three columns of names:
  files:
    links.csv: here,there,Carrier,cost_per_t|A,B,Acme,1
  notices:
    - 'links.csv: ignored column(s): here, there, Carrier; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1: there is no column from among here, there, Carrier, cost_per_t; add
      it, or name its header with --column HEADER=from'
    - 'links.csv, row 1: there is no column to among here, there, Carrier, cost_per_t; add
      it, or name its header with --column HEADER=to'

names beside other numbers:
  files:
    links.csv: here,there,Nr,cost_per_t|A,B,7,1
  notices:
    - 'links.csv: ignored column(s): here, there, Nr; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1: there is no column from among here, there, Nr, cost_per_t; add it,
      or name its header with --column HEADER=from'
    - 'links.csv, row 1: there is no column to among here, there, Nr, cost_per_t; add it,
      or name its header with --column HEADER=to'

numbered ends:
  files:
    links.csv: here,there,cost_per_t|1,2,5|2,3,5|3,1,5
  notices:
    - 'links.csv: ignored column(s): here, there; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1: there is no column from among here, there, cost_per_t; add it, or name
      its header with --column HEADER=from'
    - 'links.csv, row 1: there is no column to among here, there, cost_per_t; add it, or name
      its header with --column HEADER=to'

both ends under an unknown header:
  files:
    links.csv: Trecho,cost_per_t|A-B,1|B-C,1
  notices:
    - 'links.csv: ignored column(s): Trecho; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1: there is no column from among Trecho, cost_per_t; add it, or name its
      header with --column HEADER=from'
    - 'links.csv, row 1: there is no column to among Trecho, cost_per_t; add it, or name its header
      with --column HEADER=to'

no header is guessed from its cells:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,Menge,Kunde|A,B,5,Acme
  notices:
    - 'shipments.csv: ignored column(s): Menge, Kunde; --column HEADER=FIELD reads one'
    - 'shipments.csv: is read as shipments; if it is not, add --table shipments=ignore'
  faults:
    - 'shipments.csv, row 1: there is no column tons among origin, destination, Menge, Kunde;
      add it, or name its header with --column HEADER=tons'

two columns of figures:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,Nr,Menge|A,B,1,5
  notices:
    - 'shipments.csv: ignored column(s): Nr, Menge; --column HEADER=FIELD reads one'
    - 'shipments.csv: is read as shipments; if it is not, add --table shipments=ignore'
  faults:
    - 'shipments.csv, row 1: there is no column tons among origin, destination, Nr, Menge;
      add it, or name its header with --column HEADER=tons'

a repeated header cannot be named:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,Menge,Menge|A,B,x,5
  notices:
    - 'shipments.csv: ignored column(s): Menge, Menge; --column HEADER=FIELD reads one'
    - 'shipments.csv: is read as shipments; if it is not, add --table shipments=ignore'
  faults:
    - 'shipments.csv, row 1: there is no column tons among origin, destination, Menge, Menge;
      add it, or name its header with --column HEADER=tons'

links without a header:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: A,B,road,,5|B,C,road,,6
  faults:
    - 'links.csv: no header row found, as row 1 (A, B, road, 5) looks like data; name its columns,
      with ignore or one of from, to, mode, distance_km, capacity_t, one_way, cost_per_t, time_h,
      co2_kg_per_t and 13 more for each FIELD, in --header links=FIELD,FIELD,FIELD,FIELD,FIELD'

shipments without a header:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: A,B,5
  notices:
    - 'shipments.csv: is read as shipments; if it is not, add --table shipments=ignore'
  faults:
    - 'shipments.csv: no header row found, as row 1 (A, B, 5) looks like data; name its columns,
      with ignore or one of id, origin, destination, tons, earliest_h, latest_h, release_h, early_cost,
      late_cost and 5 more for each FIELD, in --header shipments=FIELD,FIELD,FIELD'

terminals without a header:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    terminals.csv: A,5|B,6
  notices:
    - 'terminals.csv: is read as terminals; if it is not, add --table terminals=ignore'
  faults:
    - 'terminals.csv: no header row found, as row 1 (A, 5) looks like data; name its columns,
      with ignore or one of city, investment, existing, capacity_t for each FIELD, in --header
      terminals=FIELD,FIELD'

a single column:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    terminals.csv: A|B
  notices:
    - 'terminals.csv: is read as terminals; if it is not, add --table terminals=ignore'
  faults:
    - 'terminals.csv: no header row found; it needs city, investment'

a given header below a title:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: In miles|A,B,x,10
  flags:
    header:
      links: from,to,ignore,distance
  notices:
    - 'links.csv: the rows above row 2 are read as titles'
    - 'links.csv, --header links=from,to,ignore,distance, column distance: converted from
      miles to km (x 1.60934)'
  links:
    - A - B road distance_km=16.09344 cost_per_t=32.18688

a given header that is too short:
  files:
    links.csv: A,B,10
  flags:
    header:
      links: from,to
  faults:
    - 'links.csv: has 3 columns, and --header links=from,to names 2; name each, if only as
      ignore'

a given header with a word to fill in:
  files:
    links.csv: A,B,10
  flags:
    header:
      links: from,to,FIELD
  faults:
    - 'links.csv: in --header links=from,to,FIELD, put a column''s name or ignore in place
      of FIELD'

a given header for records:
  files:
    links.json: '[{"from": "A", "to": "B"}]'
  flags:
    header:
      links: from,to
  faults:
    - 'links.json: names its own columns; drop --header links=from,to, and map them with --column'

a fault in a given header:
  files:
    links.csv: A,B,10
  flags:
    header:
      links: from,to,cost (EUR)
  faults:
    - 'links.csv, --header ''links=from,to,cost (EUR)'', column cost (EUR): ''eur'' is no
      unit of money per ton; give the figures in money per ton, or a unit such as ''per t''
      or ''per kg'' in --unit ''cost (EUR)=UNIT'''

a header with a year in it:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: hier,dort,2030|A,B,5
  flags:
    column:
      hier: from
      dort: to
      '2030': tons
  notices:
    - 'shipments.csv, row 1, column 2030: names no unit, and is read as tons; otherwise give
      a unit such as t, kg, ''thousand t'', TEU or ''0.8 t'' in --unit 2030=UNIT'
  shipments:
    - id=1 origin=A destination=B tons=5

a header that pandas numbered:
  files:
    links.csv: 0,1,2|A,B,5
  flags:
    column:
      '0': from
      '1': to
      '2': cost_per_t
  notices:
    - 'links.csv, row 1, column 2: names no unit, and is read as money per ton; otherwise
      give a unit such as ''per t'' or ''per kg'' in --unit 2=UNIT'
  links:
    - A - B freight cost_per_t=5

both ends in one cell:
  files:
    links.csv: Lane,cost_per_t|A-B,5|Baden-Baden to A,7|[C/D],1|Total,13
  notices:
    - 'links.csv: column Lane is read as both ends, so ''A-B'' is from A to B'
    - 'links.csv, row 5: skipped as a total'
  links:
    - A - B freight cost_per_t=5
    - A - Baden-Baden freight cost_per_t=7
    - C - D freight cost_per_t=1

both ends by the user's word:
  files:
    links.csv: Trecho,cost_per_t|L-1,1|L-2,1
  flags:
    column:
      links.Trecho: ends
  notices:
    - 'links.csv: column Trecho is read as both ends, so ''L-1'' is from L to 1'
  links:
    - 1 - L freight cost_per_t=1
    - 2 - L freight cost_per_t=1

both ends in half the cells:
  files:
    links.csv: OD,cost_per_t|A-B,5|C,7
  notices:
    - 'links.csv: column OD is read as both ends, so ''A-B'' is from A to B'
  faults:
    - 'links.csv, row 3, column OD (to): the city is missing; enter one'

both ends in under half the cells:
  files:
    links.csv: OD,cost_per_t|A-B,5|C,7|D,1
  notices:
    - 'links.csv: ignored column(s): OD; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1: there is no column from among OD, cost_per_t; add it, or name its
      header with --column HEADER=from'
    - 'links.csv, row 1: there is no column to among OD, cost_per_t; add it, or name its header
      with --column HEADER=to'

both ends in several ways:
  files:
    links.csv: Title|OD,cost_per_t|A-B,5|B-C-D,7
  faults:
    - 'links.csv: row 4, column OD: ''B-C-D'' can be split in several ways; write it as ''A
      -> B'''

a route beside two ends is a name:
  files:
    links.csv: Route,from,to,cost_per_t|I-95,A,B,1|US-1,B,C,1
  notices:
    - 'links.csv: ignored column(s): Route; --column HEADER=FIELD reads one'
  links:
    - A - B freight cost_per_t=1
    - B - C freight cost_per_t=1

a route beside one unknown column:
  files:
    links.csv: Route,Carrier,cost_per_t|A-B,Acme,1
  notices:
    - 'links.csv: column Route is read as both ends, so ''A-B'' is from A to B'
    - 'links.csv: ignored column(s): Carrier; --column HEADER=FIELD reads one'
  links:
    - A - B freight cost_per_t=1

an end's word on a column that shares no names:
  files:
    links.csv: Sender,here,there,cost_per_t|Acme,A,B,1|Acme,B,C,1
  notices:
    - 'links.csv: ignored column(s): Sender, here, there; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1: there is no column from among Sender, here, there, cost_per_t; add
      it, or name its header with --column HEADER=from'
    - 'links.csv, row 1: there is no column to among Sender, here, there, cost_per_t; add
      it, or name its header with --column HEADER=to'

a known end that shares no names:
  files:
    links.csv: from,here,there,cost_per_t|X,A,B,1|X,B,C,1
  notices:
    - 'links.csv: ignored column(s): here, there; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1: there is no column to among from, here, there, cost_per_t; add it,
      or name its header with --column HEADER=to'

a long first row is quoted in part:
  files:
    links.csv: A,B,1,2,3,4,5
  faults:
    - 'links.csv: no header row found, as row 1 (A, B, 1, 2, 3, 4 and 1 more) looks like data;
      name its columns, with ignore or one of from, to, mode, distance_km, capacity_t, one_way,
      cost_per_t, time_h, co2_kg_per_t and 13 more for each FIELD, in --header links=FIELD,FIELD,FIELD,FIELD,FIELD,FIELD,FIELD'

both ends above a short row:
  files:
    links.csv: cost_per_t,OD|5,A-B|# a remark
  notices:
    - 'links.csv: column OD is read as both ends, so ''A-B'' is from A to B'
    - 'links.csv, row 3: skipped as a remark'
  links:
    - A - B freight cost_per_t=5

numbered ends beside two columns of names:
  files:
    links.csv: here,there,Carrier,Agent,cost_per_t|1,2,Acme,Bob,5|2,3,Acme,Bob,5|3,1,Acme,Bob,5
  notices:
    - 'links.csv: ignored column(s): here, there, Carrier, Agent; --column HEADER=FIELD reads
      one'
  faults:
    - 'links.csv, row 1: there is no column from among here, there, Carrier, Agent, cost_per_t;
      add it, or name its header with --column HEADER=from'
    - 'links.csv, row 1: there is no column to among here, there, Carrier, Agent, cost_per_t;
      add it, or name its header with --column HEADER=to'

pairs in a column do not hold the tons:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,Trecho|A,B,A-B
  notices:
    - 'shipments.csv: ignored column(s): Trecho; --column HEADER=FIELD reads one'
    - 'shipments.csv: is read as shipments; if it is not, add --table shipments=ignore'
  faults:
    - 'shipments.csv, row 1: there is no column tons among origin, destination, Trecho; add
      it, or name its header with --column HEADER=tons'
