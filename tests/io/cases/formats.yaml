# Text files, JSON, and the formats of road networks.
# tests/io/test_cases.py explains the keys.

a declared separator:
  files:
    links.csv: sep=:|from:to:cost_per_t|A:B:1
  links:
    - A - B freight cost_per_t=1

tabs and spaces:
  files:
    links.csv: "from\tto\tcost_per_t|A B 1|B\tC\t2"
  notices:
    - 'links.csv: mixes tabs and spaces, and is split at both; put any name with a space in
      quotes'
  links:
    - A - B freight cost_per_t=1
    - B - C freight cost_per_t=2

spaces in a header among tabs:
  files:
    links.csv: "from to\tcost_per_t|A\tB 1"
  notices:
    - 'links.csv: mixes tabs and spaces, and is split at both; put any name with a space in
      quotes'
  links:
    - A - B freight cost_per_t=1

spaces:
  files:
    links.txt: ' from  to cost_per_t |"New York"  B 1 '
  links:
    - B - New York freight cost_per_t=1

commas in names among semicolons:
  files:
    links.csv: from;to;cost_per_t|A, a, x;B, b, y;1
  links:
    - A, a, x - B, b, y freight cost_per_t=1

a cell of two lines:
  files:
    links.csv: from,to,cost_per_t,note|A,B,1,"one|two, three"
  notices:
    - 'links.csv: ignored column(s): note; --column HEADER=FIELD reads one'
  links:
    - A - B freight cost_per_t=1

a quote that swallows a row:
  files:
    links.csv: from,to,cost_per_t|A,B,1|"B,C,1|C,D,1"
  faults:
    - 'links.csv: row 3 runs on into the next; close its quotation mark'

JSON records:
  files:
    links.json: '[{"from": {"id": "A"}, "to": "B", "cost_per_t": 1.25, "tags": [1, 2], "stops":
      [{}]}, {"from": {"id": "B"}, "to": "C", "cost_per_t": 2, "capacity_t": NaN}]'
  notices:
    - 'links.json: ignored column(s): tags, stops; --column HEADER=FIELD reads one'
  links:
    - A - B freight cost_per_t=1.25
    - B - C freight cost_per_t=2

JSON within JSON:
  files:
    links.json: '[{"from": "A", "to": "B", "cost_per_t": 1, "a": {"b": {"c": {"d": 1}}}}]'
  notices:
    - 'links.json: ignored column(s): a.b.c; --column HEADER=FIELD reads one'

a JSON list of days:
  files:
    links.json: '[{"from": "A", "to": "B", "cost_per_t": 1, "depart_from_h": "06:00", "days":
      ["Mon", "Wed"]}]'
  links:
    - A > B freight cost_per_t=1 slot=6..6 every_h=168 days=0,2

a fault in JSON:
  files:
    a.json: '{"directed": false, "graph": {}, "about": "x", "links": [{"from": "A", "to":
      "B", "cost_per_t": -1}], "rail": 5}'
  path: a.json
  notices:
    - 'a.json, links: the file''s other member(s) are ignored: about'
    - 'a.json, rail: ignored, as it holds no list of records; write it as [{"from": "A", "to":
      "B", ...}, ...], as pandas does with orient="records"'
  faults:
    - 'a.json, links, row 1, column cost_per_t: the figure is negative; enter 0 or more'

JSON that is not valid:
  files:
    links.json: '[{"from": "A",|"to" "B"}]'
  faults:
    - 'links.json: is not valid JSON at line 2, character 6; correct it'

JSON without fields:
  files:
    links.json: '[{}]'
  faults:
    - 'links.json: has no named fields; a link needs the names of its two ends, from and to'

JSON without records:
  files:
    links.json: '[1, 2]'
  faults:
    - 'links.json: holds no list of records; write it as [{"from": "A", "to": "B", ...}, ...],
      as pandas does with orient="records"'

projected points:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    nodes.geojson: '{"features": [{"properties": {"name": "A"}, "geometry": {"type": "Point",
      "coordinates": [5, 91]}}, {"properties": {"name": "B"}, "geometry": null}]}'
  notices:
    - 'nodes.geojson: no coordinates for 1 of the linked cities (B); check the spelling in
      both tables, or name the right column with --column HEADER=city'
  places:
    - A y, x = 91, 5

OSMnx:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    edges.csv: u,v,key,length,travel_time,speed_kph,oneway|1,2,0,1500,90,,False|2,3,0,3000,,30,True
  notices:
    - 'edges.csv, row 1, column length: converted from m to km (x 0.001)'
    - 'edges.csv, row 1, column travel_time: converted from s to hours (x 0.000277778)'
    - 'edges.csv: ignored column(s): key, oneway; --column HEADER=FIELD reads one'
  links:
    - 1 > 2 road distance_km=1.5 cost_per_t=3 time_h=0.025
    - 2 > 3 road distance_km=3 cost_per_t=6 time_h=0.1

OSMnx, undirected:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    edges.csv: u,v,osmid,from,to,length|1,2,7,2,1,1500
  notices:
    - 'edges.csv, row 1, column length: converted from m to km (x 0.001)'
    - 'edges.csv: ignored column(s): u, v, osmid; --column HEADER=FIELD reads one'
  links:
    - 1 - 2 road distance_km=1.5 cost_per_t=3

GMNS:
  files:
    config.csv: long_length,speed|mile,mph
    link.csv: link_id,from_node_id,to_node_id,directed,length,free_speed,capacity|1,1,2,,10,20,900|2,2,3,false,5,20,900
  path: link.csv
  flags:
    set: modes.*.cost_per_tkm=1
  notices:
    - 'link.csv, row 1, column length: converted from mile to km (x 1.60934)'
    - 'link.csv, row 1, column free_speed: converted from mph to km/h (x 1.60934)'
    - 'link.csv: ignored column(s): link_id, capacity; --column HEADER=FIELD reads one'
  links:
    - 1 > 2 road distance_km=16.09344 cost_per_t=16.09344 time_h=0.5
    - 2 - 3 road distance_km=8.04672 cost_per_t=8.04672 time_h=0.25
  roles:
    - link.csv / links / it is the only table
    - config.csv / about / GMNS explains its links there

GMNS without units:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    link.csv: link_id,from_node_id,to_node_id,directed,length,free_speed|1,1,2,1,10,20
  notices:
    - 'link.csv: ignored column(s): link_id; --column HEADER=FIELD reads one'
  faults:
    - 'link.csv, row 1, column length: this format does not say the unit; give a unit such
      as km, m or mi in --unit length=UNIT'
    - 'link.csv, row 1, column free_speed: this format does not say the unit; give a unit
      such as km/h or mph in --unit free_speed=UNIT'

GMNS uses:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    config.csv: long_length,speed|km,kph
    use_group.csv: use_group,uses|goods,heavy|heavy,truck
    link.csv: link_id,from_node_id,to_node_id,directed,length,allowed_uses|1,1,2,1,1,goods|2,2,3,1,1,auto|3,3,4,1,1,walk|4,4,5,1,1,walk|5,5,6,1,1,
  notices:
    - 'link.csv, column allowed_uses: 3 link(s) admit no trucks, and are left out (''auto'',
      ''walk''); to keep them, add --column allowed_uses=ignore'
    - 'link.csv: ignored column(s): link_id; --column HEADER=FIELD reads one'
  links:
    - 1 > 2 road distance_km=1 cost_per_t=2
    - 5 > 6 road distance_km=1 cost_per_t=2

GMNS uses beside a column of modes:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    config.csv: long_length,speed|km,kph
    link.csv: link_id,from_node_id,to_node_id,directed,length,mode,allowed_uses|1,1,2,1,1,rail,rail|2,2,3,1,1,road,walk
  notices:
    - 'link.csv, column allowed_uses: 1 link(s) admit no trucks, and are left out (''walk'');
      to keep them, add --column allowed_uses=ignore'
    - 'link.csv: ignored column(s): link_id; --column HEADER=FIELD reads one'
  links:
    - 1 > 2 rail distance_km=1 cost_per_t=1

GMNS lengths by the median ratio:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    config.csv: long_length,speed|km,kph
    link.csv: link_id,from_node_id,to_node_id,directed,length|1,1,2,1,1000|2,2,3,1,2000|3,3,4,1,9000|4,4,5,1,
    node.csv: node_id,x_coord,y_coord|1,1000,0|2,2000,0|3,3000,0|4,4000,0|5,4300,400
  notices:
    - 'link.csv, row 5, column length: 1 blank length(s) are estimated from the straight line
      between the nodes, scaled as on the other links; --set links.FROM,TO.distance_km=KM
      gives one its own'
    - 'link.csv: ignored column(s): link_id; --column HEADER=FIELD reads one'
  links:
    - 1 > 2 road distance_km=1000 cost_per_t=2000
    - 2 > 3 road distance_km=2000 cost_per_t=4000
    - 3 > 4 road distance_km=9000 cost_per_t=18000
    - 4 > 5 road distance_km=1000 cost_per_t=2000

GMNS lengths from degrees:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    link.csv: link_id,from_node_id,to_node_id,directed,length|1,1,2,1,
    node.csv: node_id,x_coord,y_coord|1,8,59.5|2,10,60.5
  notices:
    - 'link.csv, row 2, column length: 1 blank length(s) are estimated from the straight line
      between the nodes, in km; --set links.FROM,TO.distance_km=KM gives one its own'
    - 'link.csv: ignored column(s): link_id; --column HEADER=FIELD reads one'
  links:
    - 1 > 2 road distance_km=157.25348 cost_per_t=314.50695

GMNS lengths that cannot be estimated:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    config.csv: long_length,speed|km,kph
    link.csv: link_id,from_node_id,to_node_id,directed,length|1,1,2,1,
    node.csv: node_id,x_coord,y_coord|1,181,0|2,0,0
  notices:
    - 'link.csv: ignored column(s): link_id; --column HEADER=FIELD reads one'
  faults:
    - 'link.csv, row 2, column length: the distance is missing; give distance_km, or cost_per_t,
      or add --set links.FROM,TO.distance_km=KM'

GMNS zones:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    config.csv: long_length,speed|km,kph
    link.csv: link_id,from_node_id,to_node_id,directed,length|1,1,2,0,1|2,3,4,0,1
    node.csv: node_id,zone_id,node_type|1,7,|2,7,centroid|3,3,|4,3,
    demand.csv: o_zone_id,d_zone_id,volume|7,3,5|9,3,0
  notices:
    - 'link.csv: ignored column(s): link_id; --column HEADER=FIELD reads one'
    - 'demand.csv, row 1, column volume: names no unit, and is read as tons; otherwise give
      a unit such as t, kg, ''thousand t'', TEU or ''0.8 t'' in --unit volume=UNIT'
    - 'node.csv: ignored column(s): zone_id, node_type; --column HEADER=FIELD reads one'
  shipments:
    - id=1 origin=2 destination=3 tons=5

GMNS zones that are nodes:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    config.csv: long_length,speed|km,kph
    link.csv: link_id,from_node_id,to_node_id,directed,length|1,1,2,0,1
    demand.csv: o_zone_id,d_zone_id,volume|1,2,5
  notices:
    - 'demand.csv: no node has a zone_id, so each zone is read as that node'
    - 'link.csv: ignored column(s): link_id; --column HEADER=FIELD reads one'
    - 'demand.csv, row 1, column volume: names no unit, and is read as tons; otherwise give
      a unit such as t, kg, ''thousand t'', TEU or ''0.8 t'' in --unit volume=UNIT'
  shipments:
    - id=1 origin=1 destination=2 tons=5

GMNS zones without a node:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    config.csv: long_length,speed|km,kph
    link.csv: link_id,from_node_id,to_node_id,directed,length|1,1,2,0,1
    node.csv: node_id,zone_id|1,7|2,7
    demand.csv: o_zone_id,d_zone_id,volume|7,8,5|7,8,1
  notices:
    - 'link.csv: ignored column(s): link_id; --column HEADER=FIELD reads one'
    - 'node.csv: ignored column(s): zone_id; --column HEADER=FIELD reads one'
  faults:
    - 'demand.csv, row 2, column o_zone_id: zone 7 has 2 nodes; give one of them the node_type
      centroid'
    - 'demand.csv, row 2, column d_zone_id: no node has the zone_id 8; give it to the zone''s
      node'

TNTP:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    a_net.tntp: <FIRST THRU NODE> 3|<ORIGINAL HEADER> length_ft fftt (min)|<END OF METADATA>|~
      a comment|1 3 900 5280 2 0.15 4 0 0 1 9 ;|3 2 900 1.500 0 ;
    a_trips.tntp: '<A> 1|<END OF METADATA>|~ a comment|Origin 1|2 : 10.0; 3 : 0.00;|origin
      3|2 : 1.500;'
  notices:
    - 'a_net.tntp, row 3, column length: converted from ft to km (x 0.0003048)'
    - 'a_net.tntp, row 3, column free_flow_time: converted from min to hours (x 0.0166667)'
    - 'a_net.tntp: ignored column(s): capacity, b, power, speed, toll, link_type; --column
      HEADER=FIELD reads one'
    - 'a_trips.tntp, row 1, column trips: names no unit, and is read as tons; otherwise give
      a unit such as t, kg, ''thousand t'', TEU or ''0.8 t'' in --unit trips=UNIT'
  links:
    - 1 > 3 road distance_km=1.609344 cost_per_t=3.218688 time_h=0.033333333
    - 3 > 2 road distance_km=0.0004572 cost_per_t=0.0009144
  shipments:
    - id=1 origin=1 destination=2 tons=10
    - id=2 origin=3 destination=2 tons=1.5
  places:
    - no route through 1
    - no route through 2
  roles:
    - modes.csv / modes / its name
    - a_net.tntp / links / TNTP names its files so
    - a_trips.tntp / shipments / TNTP names its files so

TNTP without units:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    a_net.txt: <A> 1|<END OF METADATA>|~ length of time|1 2 900 1 2 ;
  notices:
    - 'a_net.txt: ignored column(s): capacity, b, power, speed, toll, link_type; --column
      HEADER=FIELD reads one'
  faults:
    - 'a_net.txt, row 2, column length: this format does not say the unit; give a unit such
      as km, m or mi in --unit length=UNIT'
    - 'a_net.txt, row 2, column free_flow_time: this format does not say the unit; give a
      unit such as h, min or d in --unit free_flow_time=UNIT'

a fault in TNTP:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    a_net.tntp: <A> 1|<END OF METADATA>|~ length (km) time (h)|1 2 900 -1 2 ;
    a_node.tntp: node x y ;|1 8.5 50 ;|2 far 50 ;
  notices:
    - 'a_net.tntp: ignored column(s): capacity, b, power, speed, toll, link_type; --column
      HEADER=FIELD reads one'
  faults:
    - 'a_net.tntp, row 4, column length: the figure is negative; enter 0 or more'
    - 'a_node.tntp, row 3, column x: ''far'' is not a number; write one such as 12.5'

TNTP nodes without a header:
  files:
    links.csv: from,to,cost_per_t|1,2,1
    a_node.tntp: 1 8.5 50 ;|2 far 50 ;
  faults:
    - 'a_node.tntp, row 2, column x: ''far'' is not a number; write one such as 12.5'

a point beyond any map:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    nodes.geojson: '[{"type": "Feature", "properties": {"name": "A"}, "geometry": {"type":
      "Point", "coordinates": [1e15, 0]}}]'
  places: []

GMNS lengths along a parallel:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    link.csv: link_id,from_node_id,to_node_id,directed,length|1,1,2,1,
    node.csv: node_id,x_coord,y_coord|1,179,-45|2,180,-45
  notices:
    - 'link.csv, row 2, column length: 1 blank length(s) are estimated from the straight line
      between the nodes, in km; --set links.FROM,TO.distance_km=KM gives one its own'
    - 'link.csv: ignored column(s): link_id; --column HEADER=FIELD reads one'
  links:
    - 1 > 2 road distance_km=78.626739 cost_per_t=157.25348

GMNS lengths beside a link of length 0:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    config.csv: long_length,speed|km,kph
    link.csv: link_id,from_node_id,to_node_id,directed,length|1,1,2,1,0.5|2,2,3,1,0|3,3,4,1|4,4,5,1,9
    node.csv: node_id,x_coord,y_coord|1,0,91|2,0,91.25|3,0,93|4,0,96|5,0,96
  notices:
    - 'link.csv, row 4, column length: 1 blank length(s) are estimated from the straight line
      between the nodes, scaled as on the other links; --set links.FROM,TO.distance_km=KM
      gives one its own'
    - 'link.csv: ignored column(s): link_id; --column HEADER=FIELD reads one'
  links:
    - 1 > 2 road distance_km=0.5 cost_per_t=1
    - 2 > 3 road
    - 3 > 4 road distance_km=6 cost_per_t=12
    - 4 > 5 road distance_km=9 cost_per_t=18

OSMnx beside several modes:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    edges.csv: u,v,key,length|1,2,0,1500
  notices:
    - 'edges.csv, row 1, column length: converted from m to km (x 0.001)'
    - 'edges.csv: ignored column(s): key; --column HEADER=FIELD reads one'
  links:
    - 1 > 2 road distance_km=1.5 cost_per_t=3

OSMnx beside modes without road:
  files:
    modes.csv: mode,cost_per_tkm|van,1|rail,1
    edges.csv: u,v,key,length|1,2,0,1500
  notices:
    - 'edges.csv: ignored column(s): key; --column HEADER=FIELD reads one'
  faults:
    - 'edges.csv, row 1: there is no column mode among u, v, key, length; add it, or name
      its header with --column HEADER=mode or, if all are of one mode (van, rail), add --table
      edges=mode:MODE'

OSMnx beside one mode of another name:
  files:
    modes.csv: mode,cost_per_tkm|van,1
    edges.csv: u,v,key,length|1,2,0,1500
  notices:
    - 'edges.csv, row 1, column length: converted from m to km (x 0.001)'
    - 'edges.csv: ignored column(s): key; --column HEADER=FIELD reads one'
  links:
    - 1 > 2 van distance_km=1.5 cost_per_t=1.5

GMNS with no other column:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    config.csv: long_length,speed|km,kph
    link.csv: from_node_id,to_node_id,length,directed|1,2,5,
  links:
    - 1 > 2 road distance_km=5 cost_per_t=10

GMNS demand without volumes:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    config.csv: long_length,speed|km,kph
    link.csv: link_id,from_node_id,to_node_id,directed,length|1,1,2,0,1
    node.csv: node_id,zone_id|1,2|2,1
    demand.csv: o_zone_id,d_zone_id|1,2
  notices:
    - 'link.csv: ignored column(s): link_id; --column HEADER=FIELD reads one'
    - 'demand.csv: is read as shipments; if it is not, add --table demand=ignore'
    - 'node.csv: ignored column(s): zone_id; --column HEADER=FIELD reads one'
  faults:
    - 'demand.csv, row 1: there is no column tons among o_zone_id, d_zone_id; add it, or name
      its header with --column HEADER=tons'

a directed graph:
  files:
    a.json: '{"directed": true, "multigraph": true, "links": [{"from": "A", "to": "B", "cost_per_t":
      1}]}'
  path: a.json
  links:
    - A > B freight cost_per_t=1

JSON lines with a fault:
  files:
    links.jsonl: '{"from": "A"}||{"to"}'
  faults:
    - 'links.jsonl: is not valid JSON at line 3, character 6; correct it'

a quote that swallows a row of two cells:
  files:
    links.csv: from,to|"A,B|B,C"
  faults:
    - 'links.csv: row 2 runs on into the next; close its quotation mark'

TNTP without a first through node:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    a_net.tntp: <FIRST THRU NODE> x|<END OF METADATA>|~ length (km) time (h)|1 2 900 50 1
      ;
    a_trips.tntp: '<A> 1|<END OF METADATA>|Origin 1|2 : 5'
  notices:
    - 'a_net.tntp: ignored column(s): capacity, b, power, speed, toll, link_type; --column
      HEADER=FIELD reads one'
    - 'a_trips.tntp, row 1, column trips: names no unit, and is read as tons; otherwise give
      a unit such as t, kg, ''thousand t'', TEU or ''0.8 t'' in --unit trips=UNIT'
  places: []

a TNTP trip without its flow:
  files:
    links.csv: from,to,cost_per_t|1,2,1
    a_trips.tntp: '<A> 1|<END OF METADATA>|Origin 1|2 : ;'
  faults:
    - 'a_trips.tntp, row 2, column trips: the figure is missing; enter one'

a space before a quotation mark:
  files:
    links.csv: from, to, cost_per_t|A, "B, b", 1
  links:
    - A - B, b freight cost_per_t=1
