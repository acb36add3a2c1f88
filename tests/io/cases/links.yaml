# Long and wide tables of links, and their figures.
# tests/io/test_cases.py explains the keys.

figures follow from the distance:
  files:
    modes.csv: mode,cost_per_tkm,co2_kg_per_tkm,speed_kmh|road,2,0.5,50
    links.csv: from,to,distance_km|A,B,100
  links:
    - A - B road distance_km=100 cost_per_t=200 time_h=2 co2_kg_per_t=50
  modes:
    - road cost_per_tkm=2 co2_kg_per_tkm=0.5 speed_kmh=50
  columns:
    - 'modes.csv / modes / mode / mode /  / 1 / 1 / 1 name(s): road'
    - modes.csv / modes / cost_per_tkm / cost_per_tkm / money per ton and km / 1 / 1 / 2 to
      2
    - modes.csv / modes / co2_kg_per_tkm / co2_kg_per_tkm / kg per ton and km / 1 / 1 / 0.5
      to 0.5
    - modes.csv / modes / speed_kmh / speed_kmh / km/h / 1 / 1 / 50 to 50
    - 'links.csv / links / from / from /  / 1 / 1 / 1 name(s): A'
    - 'links.csv / links / to / to /  / 1 / 1 / 1 name(s): B'
    - links.csv / links / distance_km / distance_km / km / 1 / 1 / 100 to 100

a link's own figures come first:
  files:
    modes.csv: mode,cost_per_tkm,co2_kg_per_tkm,speed_kmh|road,2,0.5,50
    links.csv: from,to,distance_km,cost_per_t,time_h,co2_kg_per_t|A,B,100,7,,|B,C,100,,3,|C,D,100,,,9
  links:
    - A - B road distance_km=100 cost_per_t=7 time_h=2 co2_kg_per_t=50
    - B - C road distance_km=100 cost_per_t=200 time_h=3 co2_kg_per_t=50
    - C - D road distance_km=100 cost_per_t=200 time_h=2 co2_kg_per_t=9

a link's own speed:
  files:
    modes.csv: mode,cost_per_tkm,co2_kg_per_tkm,speed_kmh|road,2,0.5,50
    links.csv: from,to,distance_km,link_speed,time_h|A,B,100,25,|B,C,100,0,|C,D,100,25,1|D,E,1,0.5,
  links:
    - A - B road distance_km=100 cost_per_t=200 time_h=4 co2_kg_per_t=50
    - B - C road distance_km=100 cost_per_t=200 time_h=2 co2_kg_per_t=50
    - C - D road distance_km=100 cost_per_t=200 time_h=1 co2_kg_per_t=50
    - D - E road distance_km=1 cost_per_t=2 time_h=2 co2_kg_per_t=0.5

capacities:
  files:
    links.csv: from,to,cost_per_t,capacity_t|A,B,1,|B,C,1,0|C,D,1,inf|D,E,1,5
  links:
    - A - B freight cost_per_t=1
    - B - C freight cost_per_t=1 capacity_t=0
    - C - D freight cost_per_t=1
    - D - E freight cost_per_t=1 capacity_t=5
  columns:
    - 'links.csv / links / from / from /  / 4 / 4 / 4 name(s): A, B, C'
    - 'links.csv / links / to / to /  / 4 / 4 / 4 name(s): B, C, D'
    - links.csv / links / capacity_t / capacity_t / tons / 2 / 4 / 0 to 5
    - links.csv / links / cost_per_t / cost_per_t / money per ton / 4 / 4 / 1 to 1

a dash as a capacity:
  files:
    links.csv: from,to,cost_per_t,capacity_t|A,B,1,-
  notices:
    - 'links.csv: ''-'' in capacity_t is read as unlimited; 0 closes a link'
  links:
    - A - B freight cost_per_t=1

a negative capacity:
  files:
    links.csv: from,to,cost_per_t,capacity_t|A,B,1,-1
  faults:
    - 'links.csv, row 2, column capacity_t: the figure is negative; for no limit, leave it
      blank'

one way by the row:
  files:
    links.csv: from,to,cost_per_t,one_way|A,B,1,yes|B,C,1,no|C,D,1,
  links:
    - A > B freight cost_per_t=1
    - B - C freight cost_per_t=1
    - C - D freight cost_per_t=1
  columns:
    - 'links.csv / links / from / from /  / 3 / 3 / 3 name(s): A, B, C'
    - 'links.csv / links / to / to /  / 3 / 3 / 3 name(s): B, C, D'
    - links.csv / links / one_way / one_way /  / 2 / 3 / 1 yes
    - links.csv / links / cost_per_t / cost_per_t / money per ton / 3 / 3 / 1 to 1

one way by the flag yields to a row:
  files:
    links.csv: from,to,cost_per_t,one_way|A,B,1,|B,C,1,no
  flags:
    one_way: true
  links:
    - A > B freight cost_per_t=1
    - B - C freight cost_per_t=1

neither yes nor no:
  files:
    links.csv: from,to,cost_per_t,one_way|A,B,1,yes|B,C,1,maybe
  faults:
    - 'links.csv, row 3, column one_way: is neither yes nor no; write one of them'

a loop:
  files:
    links.csv: from,to,cost_per_t|A,B,10|B,B,1|A,A,1
  notices:
    - 'links.csv, row 3: a link from a city to itself is never used'
  links:
    - A - B freight cost_per_t=10

only a loop:
  files:
    links.csv: from,to,cost_per_t|A,A,1
  notices:
    - 'links.csv, row 2: a link from a city to itself is never used'
  faults:
    - 'net: the network has no link; add a row for each'

no rows:
  files:
    links.csv: from,to,cost_per_t
  faults:
    - 'net: the network has no link; add a row for each'

a row without a figure that others have:
  files:
    links.csv: from,to,cost_per_t,time_h|A,B,1,2|B,C,1,
  faults:
    - 'links.csv, row 3: the distance is missing; give distance_km, or cost_per_t and time_h,
      or add --set links.FROM,TO.distance_km=KM'

neither distance nor cost:
  files:
    links.csv: from,to,time_h|A,B,1
  faults:
    - 'links.csv, row 1: there is no column distance_km among from, to, time_h, nor cost_per_t;
      add it, or name its header with --column HEADER=distance_km'

a distance without a rate:
  files:
    links.csv: from,to,distance_km|A,B,10
  faults:
    - 'net: the freight links have no cost; add a table modes with the columns mode and cost_per_tkm
      (and speed_kmh, co2_kg_per_tkm), or for the shortest route add --set ''modes.*.cost_per_tkm=1'''

a mode without a rate:
  files:
    modes.csv: mode,speed_kmh|road,50
    links.csv: from,to,distance_km|A,B,10
  faults:
    - 'net: the road links have no cost; add a table modes with the columns mode and cost_per_tkm
      (and speed_kmh, co2_kg_per_tkm), or for the shortest route add --set ''modes.*.cost_per_tkm=1'''

a long distance just short of a filler:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance_km|A,B,10|B,C,12|C,D,99998
  links:
    - A - B road distance_km=10 cost_per_t=20
    - B - C road distance_km=12 cost_per_t=24
    - C - D road distance_km=99998 cost_per_t=199996

a long distance that may be a filler:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance_km|A,B,10|B,C,12|C,D,99999
  notices:
    - 'links.csv: 99999 may mean no link; if so, add --no-link 99999'
  links:
    - A - B road distance_km=10 cost_per_t=20
    - B - C road distance_km=12 cost_per_t=24
    - C - D road distance_km=99999 cost_per_t=199998

a filler that the user names:
  files:
    links.csv: from,to,cost_per_t,time_h|A,B,1,1|B,C,77,1|C,D,1,77
  flags:
    no_link: 77
  links:
    - A - B freight cost_per_t=1 time_h=1

inf as a filler:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance_km|A,B,10|B,C,inf
  flags:
    no_link: inf
  links:
    - A - B road distance_km=10 cost_per_t=20

a repeated filler:
  files:
    links.csv: from,to,cost_per_t|A,B,499.5|B,C,999|C,D,999
  notices:
    - 'links.csv: 999 may mean no link; if so, add --no-link 999'

a repeated figure under twice the next:
  files:
    links.csv: from,to,cost_per_t|A,B,500|B,C,999|C,D,999

a repeated figure under 999:
  files:
    links.csv: from,to,cost_per_t|A,B,1|B,C,500|C,D,500

a repeated figure that is not round:
  files:
    links.csv: from,to,cost_per_t|A,B,1|B,C,2000|C,D,2000

a round figure that stands once:
  files:
    links.csv: from,to,cost_per_t|A,B,1|B,C,2|C,D,5000

a round figure that stands alone:
  files:
    links.csv: from,to,cost_per_t|A,B,5000|B,C,5000|C,D,5000

rows for the way back:
  files:
    links.csv: from,to,cost_per_t|A,B,10|B,C,1|B,A,12
  notices:
    - 'links.csv, row 2: 2 rows have a row for their way back, so each is one direction'
  links:
    - A > B freight cost_per_t=10
    - B > A freight cost_per_t=12
    - B - C freight cost_per_t=1

parallel rows:
  files:
    links.csv: from,to,cost_per_t|A,B,10|B,C,1|A,B,12
  notices:
    - 'links.csv, row 2: row 4 joins the same cities by the same mode, so the two are parallel
      links'
  links:
    - A - B freight cost_per_t=10
    - A - B freight cost_per_t=12
    - B - C freight cost_per_t=1

services are not parallel by mistake:
  files:
    links.csv: from,to,cost_per_t,service|A,B,10,Zephyr|A,B,12,Arrow|A,B,14,
  links:
    - A - B freight cost_per_t=10 Zephyr
    - A - B freight cost_per_t=12 Arrow
    - A - B freight cost_per_t=14

a wide table:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3
    links.csv: from,to,road (km),rail (mi),capacity_t|A,B,10,-,5|B,C,20,10,
  notices:
    - 'links.csv, row 1, column rail (mi): converted from mi to km (x 1.60934)'
  links:
    - A - B road distance_km=10 cost_per_t=20 capacity_t=5
    - B - C road distance_km=20 cost_per_t=40
    - B - C rail distance_km=16.09344 cost_per_t=16.09344
  columns:
    - 'modes.csv / modes / mode / mode /  / 2 / 2 / 2 name(s): road, rail'
    - modes.csv / modes / cost_per_tkm / cost_per_tkm / money per ton and km / 2 / 2 / 1 to
      2
    - 'links.csv / links / from / from /  / 2 / 2 / 2 name(s): A, B'
    - 'links.csv / links / to / to /  / 2 / 2 / 2 name(s): B, C'
    - links.csv / links / capacity_t / capacity_t / tons / 1 / 2 / 5 to 5
    - links.csv / links / road (km) / distance_km / km / 2 / 2 / 10 to 20
    - links.csv / links / rail (mi) / distance_km / km (x 1.60934) / 1 / 2 / 16.0934 to 16.0934
    - 'transfers.csv / transfers / from_mode / from_mode /  / 1 / 1 / 1 name(s): road'
    - 'transfers.csv / transfers / to_mode / to_mode /  / 1 / 1 / 1 name(s): rail'
    - transfers.csv / transfers / cost_per_t / cost_per_t / money per ton / 1 / 1 / 1 to 1
    - transfers.csv / transfers / time_h / time_h / hours / 1 / 1 / 2 to 2
    - transfers.csv / transfers / co2_kg_per_t / co2_kg_per_t / kg per ton / 1 / 1 / 3 to
      3

fillers in a wide table:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,road_km|A,B,9998|B,C,9999|C,D,0|D,E,99999|E,F,99998|F,G,1|G,H,1
  notices:
    - 'links.csv: 3 distance(s) of 0, 9999 or at least 99999 are read as no link'
  links:
    - A - B road distance_km=9998 cost_per_t=19996
    - E - F road distance_km=99998 cost_per_t=199996
    - F - G road distance_km=1 cost_per_t=2
    - G - H road distance_km=1 cost_per_t=2

fillers in metres:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,road (m)|A,B,5000|B,C,99999|C,D,999999|D,E,100000
  notices:
    - 'links.csv, row 1, column road (m): converted from m to km (x 0.001)'
    - 'links.csv: 2 distance(s) of 0, 9999 or at least 99999 are read as no link'
  links:
    - A - B road distance_km=5 cost_per_t=10
    - D - E road distance_km=100 cost_per_t=200

a named filler in a wide table:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,road_km|A,B,5|B,C,-1
  flags:
    no_link: -1
  links:
    - A - B road distance_km=5 cost_per_t=10

a repeated filler in a wide table:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,road_km|A,B,5|B,C,1000|C,D,1000
  notices:
    - 'links.csv: 1000 may mean no link; if so, add --no-link 1000'

a wide table's way back agrees:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,road_km|A,B,5|B,A,5
  notices:
    - 'links.csv, row 2: 2 rows have a row for their way back, so each is one direction'
  links:
    - A - B road distance_km=5 cost_per_t=10

a wide table's way back differs:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,road_km|B,C,1|A,B,5|B,A,6
  notices:
    - 'links.csv, row 3: 2 rows have a row for their way back, so each is one direction'

a mode with two columns:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    links.csv: from,to,road_km,Road (mi)|A,B,5,3
  notices:
    - 'links.csv, row 1, column Road (mi): converted from mi to km (x 1.60934)'
    - 'links.csv: ignored column(s): road_km; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1, column road_km: road has two columns; remove one'

a misspelt mode's column:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    links.csv: from,to,road_km,rial|A,B,5,3
  notices:
    - 'links.csv: ignored column(s): rial; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1, column rial: unknown mode ''rial''; did you mean ''rail''?'

an ignored mode's column:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    links.csv: from,to,road_km,rail_km|A,B,5,3
  flags:
    column:
      rail_km: ignore
  links:
    - A - B road distance_km=5 cost_per_t=10

a wide table's other figures are not read:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    links.csv: from,to,road_km,duration|A,B,5,3
  notices:
    - 'links.csv: ignored column(s): duration; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1, column duration: cannot be read, as the table has a column for each mode;
      remove it, or add --column duration=ignore'

one fault for a wide table's row:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    links.csv: from,to,road_km,rail_km|A,,5,3
  faults:
    - 'links.csv, row 2, column to: the city is missing; enter one'

several modes and no column mode:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    links.csv: from,to,distance_km|A,B,10
  faults:
    - 'links.csv, row 1: there is no column mode among from, to, distance_km; add it, or name
      its header with --column HEADER=mode or, if all are of one mode (road, rail), add --table
      links=mode:MODE'

columns of modes without a modes table:
  files:
    links.csv: from,to,road,rail|A,B,5,3
  notices:
    - 'links.csv: ignored column(s): road, rail; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1: there is no column distance_km or cost_per_t among from, to, road,
      rail; columns named after modes need a table modes, with mode and cost_per_tkm'

no column of distances at all:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    links.csv: from,to,colour|A,B,red
  notices:
    - 'links.csv: ignored column(s): colour; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1: there is no column distance_km among from, to, colour, nor cost_per_t,
      nor one for a mode (road, rail); add it, or name its header with --column HEADER=distance_km'

a list of one mode may name others:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3
    road.csv: from,to,mode,distance_km|A,B,rail,5
    rail.csv: from,to,distance_km|B,C,1
  links:
    - A - B rail distance_km=5 cost_per_t=5
    - B - C rail distance_km=1 cost_per_t=1

names that will not do:
  files:
    links.csv: "from,to,cost_per_t|xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx,B,1|A\x7F\
      B,B,1"
  faults:
    - 'links.csv, row 2, column from: a city needs a name of at most 200 printable characters'
    - 'links.csv, row 3, column from: a city needs a name of at most 200 printable characters'

cities sort as numbers, then as words:
  files:
    links.csv: from,to,cost_per_t|b,10,1|C,9,2|9,10,3
  links:
    - 9 - 10 freight cost_per_t=3
    - 9 - C freight cost_per_t=2
    - 10 - b freight cost_per_t=1

a guarded name:
  files:
    links.csv: from,to,cost_per_t|'=A,B,1
  links:
    - =A - B freight cost_per_t=1

remarks, totals and repeated headers:
  files:
    links.csv: 'from,to,cost_per_t|# checked in May|A,B,1|from,to,cost_per_t|Total,,1|Total,B,2|Source:
      a survey|Note: x,B,3'
  notices:
    - 'links.csv, row 2: skipped as a remark'
    - 'links.csv, row 5: skipped as a total'
    - 'links.csv, row 7: skipped as a remark'
  links:
    - A - B freight cost_per_t=1
    - 'B - Note: x freight cost_per_t=3'
    - B - Total freight cost_per_t=2

more cells than headers:
  files:
    links.csv: from,to,cost_per_t|A,B,10,|B,C,1,5
  faults:
    - 'links.csv, row 3: has 4 cells under 3 headers; put quotation marks around any name
      or figure that contains '','''

a column without a header:
  files:
    links.csv: from,to,,cost_per_t|A,B,x,1
  notices:
    - 'links.csv: ignored column(s): column 3 (no header); give one a header to read it'
  columns:
    - 'links.csv / links / from / from /  / 1 / 1 / 1 name(s): A'
    - 'links.csv / links / to / to /  / 1 / 1 / 1 name(s): B'
    - links.csv / links / cost_per_t / cost_per_t / money per ton / 1 / 1 / 1 to 1
    - 'links.csv / links / column 3 (no header) / ignored /  / 0 / 1 / '

an error in a workbook is no name:
  files:
    links.xlsx:
      links: from,to,cost_per_t|#REF!,B,1
  faults:
    - 'links.xlsx, sheet links, row 2, column from: ''#ERROR!'' is no city; enter one'

a wide table with one time for all modes:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    links.csv: from,to,road_km,time_h|A,B,5,3
  notices:
    - 'links.csv: ignored column(s): time_h; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1, column time_h: cannot be read, as the table has a column for each
      mode; remove it, or add --column time_h=ignore'

other tables say nothing after a fault in a header:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    road.csv: from,x|A,B
    rail.csv: from,to,distance_km|A,B,10
    shipments.csv: origin,destination,tons|A,Z,1
  notices:
    - 'road.csv: ignored column(s): x; --column HEADER=FIELD reads one'
  faults:
    - 'road.csv, row 1: there is no column to among from, x; add it, or name its header with --column
      HEADER=to'

other tables say nothing after a file that cannot be read:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    road.xml: ''
    rail.csv: from,to,distance_km|A,B,10
    shipments.csv: origin,destination,tons|A,Z,1
  faults:
    - 'road.xml: is XML, which modalshift does not read; export its tables as CSV'

a mark that may mean yes:
  files:
    links.csv: from,to,cost_per_t,capacity_t|A,B,1,x|B,C,1,-
  faults:
    - 'links.csv, row 1, column capacity_t: ''x'' may mean yes or no; enter a figure'
