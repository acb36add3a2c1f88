# Where a column's unit comes from, and containers.
# tests/io/test_cases.py explains the keys.

a bare header:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,length|A,B,5
  notices:
    - 'links.csv, row 1, column length: names no unit, and is read as km; otherwise give a
      unit such as km, m or mi in --unit length=UNIT'
  links:
    - A - B road distance_km=5 cost_per_t=10

a converted header:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,length (m)|A,B,500
  notices:
    - 'links.csv, row 1, column length (m): converted from m to km (x 0.001)'
  links:
    - A - B road distance_km=0.5 cost_per_t=1
  columns:
    - 'modes.csv / modes / mode / mode /  / 1 / 1 / 1 name(s): road'
    - modes.csv / modes / cost_per_tkm / cost_per_tkm / money per ton and km / 1 / 1 / 2 to
      2
    - 'links.csv / links / from / from /  / 1 / 1 / 1 name(s): A'
    - 'links.csv / links / to / to /  / 1 / 1 / 1 name(s): B'
    - links.csv / links / length (m) / distance_km / km (x 0.001) / 1 / 1 / 0.5 to 0.5

the user's unit comes first:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,length (m)|A,B,500
  flags:
    unit:
      length (m): mi
  notices:
    - 'links.csv, row 1, column length (m): converted from mi to km (x 1.60934)'
  links:
    - A - B road distance_km=804.672 cost_per_t=1609.344

a unit by the field's name:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,length|A,B,500
  flags:
    unit:
      links.distance_km: m
  notices:
    - 'links.csv, row 1, column length: converted from m to km (x 0.001)'
  links:
    - A - B road distance_km=0.5 cost_per_t=1

a multiple of a unit:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,load|A,B,10
  flags:
    unit:
      load: 800 kg
  notices:
    - 'shipments.csv, row 1, column load: converted from 800 kg to tons (x 0.8)'
  shipments:
    - id=1 origin=A destination=B tons=8

a unit of something else:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,length|A,B,5
  flags:
    unit:
      length: kg
  faults:
    - 'links.csv, row 1, column length: ''kg'' is no unit of km; give the figures in km, or
      a unit such as km, m or mi in --unit length=UNIT'

a unit for a column that is not read:
  files:
    links.csv: from,to,cost_per_t,x|A,B,1,2
  flags:
    unit:
      x: km
  notices:
    - 'links.csv: ignored column(s): x; --column HEADER=FIELD reads one'
  faults:
    - '--unit x=km: that column is not read as a measure'

a unit for no header:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    unit:
      cost_per_tt: per kg
  faults:
    - '--unit cost_per_tt=per kg: unknown header ''cost_per_tt''; did you mean ''cost_per_t''?'

a unit makes a misfit fit:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance (leagues)|A,B,5
  flags:
    unit:
      distance (leagues): 4 km
  notices:
    - 'links.csv, row 1, column distance (leagues): converted from 4 km to km (x 4)'
  links:
    - A - B road distance_km=20 cost_per_t=40

a row of units:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,length,time|,,m,min|A,B,5000,6
  notices:
    - 'links.csv, row 1, column length: converted from m to km (x 0.001)'
    - 'links.csv, row 1, column time: converted from min to hours (x 0.0166667)'
  links:
    - A - B road distance_km=5 cost_per_t=10 time_h=0.1

a row of units with a scale:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,weight|,,1000 t|A,B,5
  notices:
    - 'shipments.csv, row 1, column weight: converted from 1000 t to tons (x 1000)'
  shipments:
    - id=1 origin=A destination=B tons=5000

a first row with its unit is data:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance_km|A,B,5 km
  links:
    - A - B road distance_km=5 cost_per_t=10

a fault below a row of units:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,length|,,m|A,B,-1
  notices:
    - 'links.csv, row 1, column length: converted from m to km (x 0.001)'
  faults:
    - 'links.csv, row 3, column length: the figure is negative; enter 0 or more'

a unit in a title:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: Distances in miles; times in minutes|from,to,distance,time|A,B,10,15
  notices:
    - 'links.csv, row 2, column distance: converted from miles to km (x 1.60934)'
    - 'links.csv, row 2, column time: converted from minutes to hours (x 0.0166667)'
  links:
    - A - B road distance_km=16.09344 cost_per_t=32.18688 time_h=0.25

a title yields to a column's own name:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: All in miles|from,to,distance_km|A,B,10
  links:
    - A - B road distance_km=10 cost_per_t=20

a title about nothing suits all but money:
  files:
    links.csv: All in kg|from,to,cost,capacity|A,B,10,500
  notices:
    - 'links.csv, row 2, column capacity: converted from kg to tons (x 0.001)'
    - 'links.csv, row 2, column cost: names no unit, and is read as money per ton; otherwise
      give a unit such as ''per t'' or ''per kg'' in --unit cost=UNIT'
  links:
    - A - B freight cost_per_t=10 capacity_t=0.5

a unit in a file's name:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links (miles).csv: from,to,distance|A,B,10
  notices:
    - 'links (miles).csv, row 1, column distance: converted from miles to km (x 1.60934)'
  links:
    - A - B road distance_km=16.09344 cost_per_t=32.18688

a flow for each year:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,tons per year|A,B,5
  notices:
    - 'shipments.csv, row 1, column tons per year: is in tons/year; the flow of that whole
      period is one shipment'
  shipments:
    - id=1 origin=A destination=B tons=5

a converted flow for each year:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,demand (kt/yr)|A,B,5
  notices:
    - 'shipments.csv, row 1, column demand (kt/yr): converted from kt/yr to tons (x 1000);
      the flow of that whole period is one shipment'
  shipments:
    - id=1 origin=A destination=B tons=5000

minutes or months:
  files:
    links.csv: from,to,cost_per_t,time (m)|A,B,1,5
  faults:
    - 'links.csv, row 1, column time (m): m may be minutes or months; say which, with a unit
      such as h, min or d in --unit ''time (m)=UNIT'''

Mt:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,weight (Mt)|A,B,5
  faults:
    - 'shipments.csv, row 1, column weight (Mt): Mt may be metric tons or million tonnes;
      say which, with a unit such as t, kg, ''thousand t'', TEU or ''0.8 t'' in --unit ''weight
      (Mt)=UNIT'''

a word that may be a unit:
  files:
    links.csv: from,to,cost_per_t,min_travel|A,B,1,5
  flags:
    column:
      min_travel: time_h
  faults:
    - 'links.csv, row 1, column min_travel: ''min'' in this header may be its unit, or not;
      say which, with a unit such as h, min or d in --unit min_travel=UNIT'

a scale in a title:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: Flows in millions|origin,destination,tons|A,B,5
  faults:
    - 'shipments.csv, row 2, column tons: a title says ''millions'', which may apply to these
      figures; say which, with a unit such as t, kg, ''thousand t'', TEU or ''0.8 t'' in --unit
      tons=UNIT'

cents in a title are no scale of tons:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: Prices in cents|origin,destination,tons|A,B,5
  shipments:
    - id=1 origin=A destination=B tons=5

a price for the whole load:
  files:
    links.csv: from,to,cost ($)|A,B,1
  faults:
    - 'links.csv, row 1, column cost ($): ''money'' is no unit of money per ton; give the
      figures in money per ton, or a unit such as ''per t'' or ''per kg'' in --unit ''cost
      ($)=UNIT'''

money needs no unit:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    terminals.csv: city,cost|A,5
  terminals:
    - A 5.0 []

money in thousands:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    terminals.csv: city,investment (thousand EUR)|A,5
  notices:
    - 'terminals.csv, row 1, column investment (thousand EUR): converted from thousand eur
      to money (x 1000)'
  terminals:
    - A 5000.0 []

all in containers:
  files:
    links.csv: from,to,cost per FEU,capacity|A,B,100,8
    shipments.csv: origin,destination,FEU,late_cost|A,B,3,1
  notices:
    - 'links.csv, row 1, column capacity: names no unit, and is read as TEU; otherwise give
      a unit such as t, kg, ''thousand t'', TEU or ''0.8 t'' in --unit capacity=UNIT'
    - 'links.csv, row 1, column cost per FEU: converted from per feu to money per TEU (x 0.5)'
    - 'shipments.csv, row 1, column FEU: converted from feu to TEU (x 2)'
  links:
    - A - B freight cost_per_t=50 capacity_t=8
  shipments:
    - id=1 origin=A destination=B tons=6 late_cost=1
  load_unit:
    - TEU
  columns:
    - 'links.csv / links / from / from /  / 1 / 1 / 1 name(s): A'
    - 'links.csv / links / to / to /  / 1 / 1 / 1 name(s): B'
    - links.csv / links / capacity / capacity_t / tons / 1 / 1 / 8 to 8
    - links.csv / links / cost per FEU / cost_per_t / money per TEU (x 0.5) / 1 / 1 / 50 to
      50
    - 'shipments.csv / shipments / origin / origin /  / 1 / 1 / 1 name(s): A'
    - 'shipments.csv / shipments / destination / destination /  / 1 / 1 / 1 name(s): B'
    - shipments.csv / shipments / FEU / tons / TEU (x 2) / 1 / 1 / 6 to 6
    - shipments.csv / shipments / late_cost / late_cost / money per ton and hour / 1 / 1 /
      1 to 1

containers and tons:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,TEU|A,B,3
  faults:
    - 'shipments.csv, row 1, column TEU: counts containers, and links.csv, row 1, column cost_per_t
      tons; say what a TEU weighs, as in --tons-per-teu 12'

tons per TEU, for a load:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,TEU|A,B,3
  flags:
    tons_per_teu: 12
  notices:
    - 'shipments.csv, row 1, column TEU: converted from teu to tons (x 12)'
  shipments:
    - id=1 origin=A destination=B tons=36
  load_unit:
    - t

tons per TEU, for a price and a capacity:
  files:
    links.csv: from,to,cost per TEU,capacity (FEU)|A,B,60,2
  flags:
    tons_per_teu: 12
  notices:
    - 'links.csv, row 1, column capacity (FEU): converted from feu to tons (x 24)'
    - 'links.csv, row 1, column cost per TEU: converted from per teu to money per ton (x 0.0833333)'
  links:
    - A - B freight cost_per_t=5 capacity_t=48
  load_unit:
    - t

tons per TEU, for rates:
  files:
    modes.csv: mode,cost per TEU-km,CO2 (g/TEU-km)|road,6,600
    links.csv: from,to,distance_km|A,B,10
  flags:
    tons_per_teu: 12
  notices:
    - 'modes.csv, row 1, column cost per TEU-km: converted from per teu km to money per ton
      and km (x 0.0833333)'
    - 'modes.csv, row 1, column CO2 (g/TEU-km): converted from g/teu km to kg per ton and
      km (x 8.33333e-05)'
  modes:
    - road cost_per_tkm=0.5 co2_kg_per_tkm=0.05

a column of zeros has no unit of load:
  files:
    links.csv: from,to,cost per TEU,co2_kg_per_t|A,B,60,0
  load_unit:
    - TEU

a metric ton-mile in a named header:
  files:
    modes.csv: mode,fee per metric ton mile|road,1.609344
    links.csv: from,to,distance_km|A,B,10
  flags:
    column:
      fee per metric ton mile: cost_per_tkm
  notices:
    - 'modes.csv, row 1, column fee per metric ton mile: converted from per metricton mile
      to money per ton and km (x 0.621371)'
  modes:
    - road cost_per_tkm=1

a letter that would be an ambiguous unit:
  files:
    links.csv: from,to,cost_per_t,m_travel|A,B,1,5
  flags:
    column:
      m_travel: time_h
  faults:
    - 'links.csv, row 1, column m_travel: ''m'' in this header may be its unit, or not; say
      which, with a unit such as h, min or d in --unit m_travel=UNIT'
