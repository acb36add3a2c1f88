# Matrices of distances, flows and the costs of transfers.
# tests/io/test_cases.py explains the keys.

a triangle is two-way:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B,C|A,0,1,2|B,,0,3|C,,,0
  links:
    - A - B road distance_km=1 cost_per_t=2
    - A - C road distance_km=2 cost_per_t=4
    - B - C road distance_km=3 cost_per_t=6
  roles:
    - modes.csv / modes / its name
    - road.csv / mode:road / it is named after a mode in the modes table; a matrix, as the
      same labels stand along its top and down its side, over figures
  columns:
    - 'modes.csv / modes / mode / mode /  / 1 / 1 / 1 name(s): road'
    - modes.csv / modes / cost_per_tkm / cost_per_tkm / money per ton and km / 1 / 1 / 2 to
      2
    - 'road.csv / matrix / km / from /  / 3 / 3 / 3 name(s): A, B, C'
    - 'road.csv / matrix / A / distance_km / km / 0 / 3 / '
    - road.csv / matrix / B / distance_km / km / 1 / 3 / 1 to 1
    - road.csv / matrix / C / distance_km / km / 2 / 3 / 2 to 3

a lower triangle:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B,C|A,-,,|B,1,-,|C,2,3,-
  links:
    - A - B road distance_km=1 cost_per_t=2
    - A - C road distance_km=2 cost_per_t=4
    - B - C road distance_km=3 cost_per_t=6

scattered entries are two-way:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B,C|A,0,4,|B,,0,3|C,2,,0
  notices:
    - 'road.csv: no pair is given twice, so all are two-way; --one-way changes that'
  links:
    - A - B road distance_km=4 cost_per_t=8
    - A - C road distance_km=2 cost_per_t=4
    - B - C road distance_km=3 cost_per_t=6

a full matrix with a gap:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B,C|A,0,4,|B,5,0,3|C,,,0
  notices:
    - 'road.csv: 1 distance(s) have no entry for the way back and are read as one-way, such
      as B to C'
  links:
    - A > B road distance_km=4 cost_per_t=8
    - B > A road distance_km=5 cost_per_t=10
    - B > C road distance_km=3 cost_per_t=6

fillers in two matrices:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3
    road.csv: km,A,B,C|A,9999,4,0|B,,9999,9999|C,,,9999
    rail.csv: km,A,B|A,0,5|B,0,0
  notices:
    - 'rail.csv; road.csv: 3 distance(s) of 0, 9999 or at least 99999 are read as no link'
  links:
    - A - B road distance_km=4 cost_per_t=8
    - A - B rail distance_km=5 cost_per_t=5

a failed lookup in a matrix:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B,C|A,0,4,#N/A|B,,0,3|C,,,0
  faults:
    - 'road.csv, row 2, column C: ''#N/A'' is an error; correct or empty the cell'

no unit:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: ',A,B|A,0,4|B,,0'
  notices:
    - 'road.csv: names no unit, and is read as km; otherwise give a unit such as km, m or
      mi in --unit road=UNIT'
  links:
    - A - B road distance_km=4 cost_per_t=8

a unit within a title:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: Miles between our depots|,A,B|A,0,10|B,,0
  notices:
    - 'road.csv: converted from miles to km (x 1.60934)'
  links:
    - A - B road distance_km=16.09344 cost_per_t=32.18688

a unit in a footnote:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: ',A,B|A,0,5000|B,,0||All distances in metres'
  notices:
    - 'road.csv: converted from metres to km (x 0.001)'
  links:
    - A - B road distance_km=5 cost_per_t=10

a city with two rows:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B|A,0,4|B,4,0|a,0,4
  faults:
    - 'road.csv, row 4, column km: this city already has a row; remove one'

a city with two columns:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B,b|A,0,4,4|B,4,0,0
  notices:
    - 'road.csv: ignored column(s): b; --column HEADER=FIELD reads one'
  faults:
    - 'road.csv, row 1, column 4: b already has a column; remove one'

a label that is no name:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: "km,A,B,C\x7F|A,0,4,4|B,4,0,1"
  notices:
    - "road.csv: ignored column(s): C\x7F; --column HEADER=FIELD reads one"
  faults:
    - 'road.csv, row 1, column 4: a city needs a name of at most 200 printable characters'

a city without a row:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B,C,Remark|A,0,4,5,new|B,,0,6,
  notices:
    - 'road.csv: C has no row of its own'
    - 'road.csv: ignored column(s): Remark; --column HEADER=FIELD reads one'
    - 'road.csv: no pair is given twice, so all are two-way; --one-way changes that'
  links:
    - A - B road distance_km=4 cost_per_t=8
    - A - C road distance_km=5 cost_per_t=10
    - B - C road distance_km=6 cost_per_t=12

margins:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B,Supply|A,0,4,50|B,,0,60|Demand,70,40,|Total,1,1,
  notices:
    - 'road.csv, row 4: skipped as a total'
    - 'road.csv, row 5: skipped as a total'
    - 'road.csv: ignored column(s): Supply; --column HEADER=FIELD reads one'
  links:
    - A - B road distance_km=4 cost_per_t=8

origins on the right:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: A,B,km|0,4,A|5,0,B
  links:
    - A > B road distance_km=4 cost_per_t=8
    - B > A road distance_km=5 cost_per_t=10

origins on the right below a blank corner:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: A,B,|0,4,A|5,0,B
  notices:
    - 'road.csv: names no unit, and is read as km; otherwise give a unit such as km, m or
      mi in --unit road=UNIT'
  links:
    - A > B road distance_km=4 cost_per_t=8
    - B > A road distance_km=5 cost_per_t=10

a rectangle:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,X,Y|P,1,2|Q,3,4
  notices:
    - 'road.csv: is read as a matrix from P, Q to X, Y'
    - 'road.csv: no pair is given twice, so all are two-way; --one-way changes that'
  links:
    - P - X road distance_km=1 cost_per_t=2
    - P - Y road distance_km=2 cost_per_t=4
    - Q - X road distance_km=3 cost_per_t=6
    - Q - Y road distance_km=4 cost_per_t=8
  roles:
    - modes.csv / modes / its name
    - road.csv / mode:road / it is named after a mode in the modes table; a matrix, as labels
      stand along its top and others down its side, over figures

a rectangle from and to:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: Werk from / to,X,Y|P,5,2
  notices:
    - 'road.csv: names no unit, and is read as km; otherwise give a unit such as km, m or
      mi in --unit road=UNIT'
    - 'road.csv: is read as a matrix from P to X, Y'
    - 'road.csv: no pair is given twice, so all are two-way; --one-way changes that'
  links:
    - P - X road distance_km=5 cost_per_t=10
    - P - Y road distance_km=2 cost_per_t=4

a rectangle that may be a list:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: Werk,X,Y|P,5,2
  notices:
    - 'road.csv: ignored column(s): Werk, X, Y; --column HEADER=FIELD reads one'
  faults:
    - 'road.csv, row 1: there is no column from among Werk, X, Y; add it, or name its header
      with --column HEADER=from'
    - 'road.csv, row 1: there is no column to among Werk, X, Y; add it, or name its header
      with --column HEADER=to'

numbered rows under a bare corner are a list:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: node,X,Y|1,5,2|2,6,3
  notices:
    - 'road.csv: ignored column(s): node, X, Y; --column HEADER=FIELD reads one'
  faults:
    - 'road.csv, row 1: there is no column from among node, X, Y; add it, or name its header
      with --column HEADER=from'
    - 'road.csv, row 1: there is no column to among node, X, Y; add it, or name its header
      with --column HEADER=to'

labels along the top alone:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: P,Q|0,5|7,0
  notices:
    - 'road.csv: names no unit, and is read as km; otherwise give a unit such as km, m or
      mi in --unit road=UNIT'
  links:
    - P > Q road distance_km=5 cost_per_t=10
    - Q > P road distance_km=7 cost_per_t=14
  roles:
    - modes.csv / modes / its name
    - road.csv / mode:road / it is named after a mode in the modes table; a matrix, as labels
      stand along its top, over a square of figures

no labels:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: 0,5|7,0
  notices:
    - 'road.csv: has no labels, so its rows and columns are read as 1, 2 and so on; a table
      cities with one row for each names them'
    - 'road.csv: names no unit, and is read as km; otherwise give a unit such as km, m or
      mi in --unit road=UNIT'
  links:
    - 1 > 2 road distance_km=5 cost_per_t=10
    - 2 > 1 road distance_km=7 cost_per_t=14
  roles:
    - modes.csv / modes / its name
    - road.csv / mode:road / it is named after a mode in the modes table; a matrix, as it
      is a square of figures

no labels, and a table of cities:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: 0,5|7,0
    cities.csv: city|P|Q
  flags:
    unit:
      road: km
  notices:
    - 'road.csv: has no labels, so its rows and columns are read as P, Q and so on; a table
      cities with one row for each names them'
  links:
    - P > Q road distance_km=5 cost_per_t=10
    - Q > P road distance_km=7 cost_per_t=14

a fault in a matrix without labels:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: 0,5|-7,0
  flags:
    unit:
      road: km
  notices:
    - 'road.csv: has no labels, so its rows and columns are read as 1, 2 and so on; a table
      cities with one row for each names them'
  faults:
    - 'road.csv, row 2, column 1: the figure is negative; enter 0 or more'

blank rows count in a matrix without labels:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: 0,5||-7,0
  flags:
    unit:
      road: km
  notices:
    - 'road.csv: has no labels, so its rows and columns are read as 1, 2 and so on; a table
      cities with one row for each names them'
  faults:
    - 'road.csv, row 3, column 1: the figure is negative; enter 0 or more'

blank rows count in a matrix with labels on top:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: P,Q||0,5||-7,0
  flags:
    unit:
      road: km
  faults:
    - 'road.csv, row 5, column P: the figure is negative; enter 0 or more'

a second square far below one without labels:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: 0,5|7,0||||0,2|3,0
  flags:
    unit:
      road: km
  notices:
    - 'road.csv: has no labels, so its rows and columns are read as 1, 2 and so on; a table
      cities with one row for each names them'
  faults:
    - 'road.csv, row 6: stands below a matrix of 2 rows and columns; remove it, and all
      below it'

a text far below a matrix with labels on top:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: P,Q|0,5|7,0||||Our survey
  flags:
    unit:
      road: km
  faults:
    - 'road.csv, row 7: stands below a matrix of 2 rows and columns; remove it, and all
      below it'

a footnote far below a matrix with labels on top:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: P,Q|0,5|7,0||||Distances in km
  links:
    - P > Q road distance_km=5 cost_per_t=10
    - Q > P road distance_km=7 cost_per_t=14

a diagonal of fillers:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: 999,5|7,999
  flags:
    unit:
      road: km
  notices:
    - 'road.csv: has no labels, so its rows and columns are read as 1, 2 and so on; a table
      cities with one row for each names them'
  links:
    - 1 > 2 road distance_km=5 cost_per_t=10
    - 2 > 1 road distance_km=7 cost_per_t=14

a diagonal of small figures is a list:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: 99,5|7,99
  faults:
    - 'road.csv: no header row found, as row 1 (99, 5) looks like data; name its columns, with
      ignore or one of from, to, mode, distance_km, capacity_t, one_way, cost_per_t, time_h, co2_kg_per_t
      and 13 more for each FIELD, in --header road=FIELD,FIELD'

symmetry stands in for a diagonal:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: 1,5|5,2
  flags:
    unit:
      road: km
  notices:
    - 'road.csv: has no labels, so its rows and columns are read as 1, 2 and so on; a table
      cities with one row for each names them'
  links:
    - 1 - 2 road distance_km=5 cost_per_t=10

a corner that counts from 0:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: 2,0,1|0,0,7|1,8,0
  flags:
    unit:
      road: km
  links:
    - 0 > 1 road distance_km=7 cost_per_t=14
    - 1 > 0 road distance_km=8 cost_per_t=16

a matrix of which mode:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    links.csv: km,A,B|A,0,4|B,,0
  faults:
    - 'links.csv: is a matrix, and so holds one mode; add --table links=mode:MODE, with one
      of road, rail'

only 0 and 1:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: ',A,B|A,0,1|B,1,0'
  notices:
    - 'road.csv: names no unit, and is read as km; otherwise give a unit such as km, m or
      mi in --unit road=UNIT'
  faults:
    - 'road.csv: holds only 0 and 1, so it says which cities are adjacent and not how far;
      give the distances, or if each link is 1 km long, add --unit road=km'

a matrix of times:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: hours,A,B|A,0,4|B,,0
  faults:
    - 'road.csv: is a matrix of times; give the distances, or say what it is with --table road=ROLE'

a matrix of money:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: EUR,A,B|A,0,4|B,,0
  faults:
    - 'road.csv: is a matrix of costs; give the distances, or say what it is with --table road=ROLE'

a matrix of costs per km:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: Cost per km|,A,B|A,0,4|B,,0
  faults:
    - 'road.csv: is a matrix of costs; give the distances, or say what it is with --table road=ROLE'

a matrix of tons:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: t,A,B|A,0,4|B,,0
  faults:
    - 'road.csv: is a matrix of tons; give the distances, or say what it is with --table road=ROLE'

a title of distances comes before another:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: Distances|For the cost study|,A,B|A,0,4|B,,0
  notices:
    - 'road.csv: names no unit, and is read as km; otherwise give a unit such as km, m or
      mi in --unit road=UNIT'
  links:
    - A - B road distance_km=4 cost_per_t=8

destinations down the side:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: to \ from,A,B|A,0,4|B,5,0
  flags:
    unit:
      road: km
  faults:
    - 'road.csv: may have its origins along the top; say what its side holds, with --column road=to
      or --column road=from'

destinations down the side, by the user's word:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: to \ from,A,B|A,0,4|B,5,0
  flags:
    unit:
      road: km
    column:
      road: to
  links:
    - A > B road distance_km=5 cost_per_t=10
    - B > A road distance_km=4 cost_per_t=8

the side of a symmetric matrix does not matter:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: to \ from,A,B|A,0,4|B,4,0
  flags:
    unit:
      road: km

flows:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    demand.csv: tons,A,B|A,0,4|B,5,
  shipments:
    - id=1 origin=A destination=B tons=4
    - id=2 origin=B destination=A tons=5
  roles:
    - links.csv / links / its name
    - demand.csv / shipments / its name; a matrix, as the same labels stand along its top
      and down its side, over figures

flows in kg:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    demand.csv: Flows in kg|,A,B|A,0,4000|B,0,0
  notices:
    - 'demand.csv: converted from kg to tons (x 0.001)'
  shipments:
    - id=1 origin=A destination=B tons=4

flows with origins along the top:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    demand.csv: ',From,|t,A,B|A,0,4|B,5,0'
  faults:
    - 'demand.csv: may have its origins along the top; say what its side holds, with --column
      demand=to or --column demand=from'

flows of distances:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    demand.csv: km,A,B|A,0,4|B,5,0
  faults:
    - 'demand.csv: is a matrix of distances; give the tons, or say what it is with --table demand=ROLE'

flows of costs:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    demand.csv: cost,A,B|A,0,4|B,5,0
  faults:
    - 'demand.csv: is a matrix of costs; give the tons, or say what it is with --table demand=ROLE'

flows between numbered cities:
  files:
    links.csv: from,to,cost_per_t|2,1,1
    demand.csv: 0,4|0,0
  notices:
    - 'demand.csv: has no labels, so its rows and columns are read as 1, 2 and so on; a table
      cities with one row for each names them'
    - 'demand.csv: names no unit, and is read as tons; otherwise give a unit such as t, kg,
      ''thousand t'', TEU or ''0.8 t'' in --unit demand=UNIT'
  shipments:
    - id=1 origin=1 destination=2 tons=4

flows without labels:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    demand.csv: 0,4|0,0
  faults:
    - 'demand.csv: has no labels, and the linked cities are not 2 numbered ones; add labels,
      or a table cities with a row for each'

a fault in a changed flow:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    demand.csv: tons,A,B|A,0,4|B,-5,
  flags:
    set:
      - shipments.1.tons=-1
  faults:
    - '--set shipments.1.tons=-1: the figure is negative; enter 0 or more'
    - 'demand.csv, row 3, column A: the figure is negative; enter 0 or more'

transfers both ways:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
    transfers.csv: per t,road,rail|road,0,2|rail,0,0
  flags:
    unit:
      transfers: per t
  transfers:
    - road > rail at any city cost_per_t=2
    - rail > road at any city

transfers one way:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
    transfers.csv: ',road,rail|road,0,2|rail,inf,0'
  notices:
    - 'transfers.csv: names no unit, and is read as money per ton; otherwise give a unit such
      as ''per t'' or ''per kg'' in --unit transfers=UNIT'
    - 'transfers.csv, row 2, column rail: has no entry for the way back, so each transfer
      holds both ways'
  transfers:
    - road > rail at any city cost_per_t=2

origins on the right need a corner:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.tsv: "A\tB|0\t4\tA|5\t0\tB"
  notices:
    - 'road.tsv: names no unit, and is read as km; otherwise give a unit such as km, m or
      mi in --unit road=UNIT'
    - 'road.tsv: ignored column(s): A, B; --column HEADER=FIELD reads one'
  faults:
    - "road.tsv, row 2: has 3 cells under 2 headers; put quotation marks around any name or\
      \ figure that contains '\t'"
    - "road.tsv, row 3: has 3 cells under 2 headers; put quotation marks around any name or\
      \ figure that contains '\t'"

a matrix of zeros:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B|A,0,0|B,0,0
  notices:
    - 'road.csv: 2 distance(s) of 0, 9999 or at least 99999 are read as no link'
  faults:
    - 'net: the network has no link; add a row for each'

a large rectangle is named by its first labels:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,W,X,Y,Z|P,2,2,2,2|Q,2,2,2,2|R,2,2,2,2|S,2,2,2,2
  notices:
    - 'road.csv: is read as a matrix from P, Q, R and 1 more to W, X, Y and 1 more'
    - 'road.csv: no pair is given twice, so all are two-way; --one-way changes that'

four places without labels:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: 0,2,2,2|2,0,2,2|2,2,0,2|2,2,2,0
  notices:
    - 'road.csv: has no labels, so its rows and columns are read as 1, 2, 3 and so on; a table
      cities with one row for each names them'
    - 'road.csv: names no unit, and is read as km; otherwise give a unit such as km, m or
      mi in --unit road=UNIT'

other tables say nothing after a fault in a matrix:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    road.csv: hours,A,B|A,0,4|B,,0
    rail.csv: from,to,distance_km|A,B,10
    shipments.csv: origin,destination,tons|A,Z,1
  faults:
    - 'road.csv: is a matrix of times; give the distances, or say what it is with --table road=ROLE'

a margin in the first row:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B|Demand,7,7|A,0,4|B,,0
  notices:
    - 'road.csv, row 2: skipped as a total'
  links:
    - A - B road distance_km=4 cost_per_t=8

a title's unit that is about something else:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: Distances in miles|Times in m|,A,B|A,0,10|B,,0
  notices:
    - 'road.csv: converted from miles to km (x 1.60934)'
  links:
    - A - B road distance_km=16.09344 cost_per_t=32.18688

a title's weight that is about something else:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    demand.csv: Demand in kg|Deadlines in kt|,A,B|A,0,4000|B,0,0
  notices:
    - 'demand.csv: converted from kg to tons (x 0.001)'
  shipments:
    - id=1 origin=A destination=B tons=4
