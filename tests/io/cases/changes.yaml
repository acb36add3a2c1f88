# --set and --close.
# tests/io/test_cases.py explains the keys.

a rate:
  files:
    modes.csv: mode,cost_per_tkm,co2_kg_per_tkm,speed_kmh|road,2,0.5,50
    links.csv: from,to,distance_km|A,B,10
  flags:
    set:
      - modes.road.cost_per_tkm=-25%
      - modes.Road.speed=+100%
      - modes.*.co2_kg_per_tkm=3
  modes:
    - road cost_per_tkm=1.5 co2_kg_per_tkm=3 speed_kmh=100
  links:
    - A - B road distance_km=10 cost_per_t=15 time_h=0.1 co2_kg_per_t=30

rates without a table:
  files:
    links.csv: from,to,mode,distance_km,cost_per_t|A,B,road,1,|B,C,rail,1,5
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3
  flags:
    set:
      - modes.road.cost_per_tkm=3
  modes:
    - road cost_per_tkm=3
    - rail

a value is in the field's unit:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,Weight (kg)|A,B,500
  flags:
    set:
      - shipments.1.tons=7
  notices:
    - '--set shipments.1.tons=7: 7 is in the unit of tons (tons), and the cells of shipments.csv
      are in another; for theirs, write --set ''shipments.1.Weight (kg)=7'''
    - 'shipments.csv, row 1, column Weight (kg): converted from kg to tons (x 0.001)'
  shipments:
    - id=1 origin=A destination=B tons=7

a value is in the header's unit:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,Weight (kg)|A,B,500
  flags:
    set:
      - shipments.1.Weight (kg)=700
      - shipments.1.tons=+100%
  notices:
    - 'shipments.csv, row 1, column Weight (kg): converted from kg to tons (x 0.001)'
  shipments:
    - id=1 origin=A destination=B tons=1.4

a link in either direction:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,length (m)|A,B,500|B,C,1000
  flags:
    set:
      - links.B,A.distance=7
  notices:
    - '--set links.B,A.distance=7: 7 is in the unit of distance_km (km), and the cells of
      links.csv are in another; for theirs, write --set ''links.B,A.length (m)=7'''
    - 'links.csv, row 1, column length (m): converted from m to km (x 0.001)'
  links:
    - A - B road distance_km=7 cost_per_t=14
    - B - C road distance_km=1 cost_per_t=2

a one-way link has one direction:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    one_way: true
    set:
      - links.B,A.cost_per_t=7
  faults:
    - '--set links.B,A.cost_per_t=7: there is no link B,A'

the links of a mode:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3
  flags:
    set:
      - links.rail.cost_per_t=+50%
  links:
    - A - B road cost_per_t=10
    - B - C rail cost_per_t=30

the links of a city:
  files:
    links.csv: from,to,cost_per_t|A,B,10|B,C,10|C,D,10
  flags:
    one_way: true
    set:
      - links.*,C.cost_per_t=1
      - links.C,*.capacity_t=2
  links:
    - A > B freight cost_per_t=10
    - B > C freight cost_per_t=1
    - C > D freight cost_per_t=10 capacity_t=2

the links of a service:
  files:
    links.csv: from,to,cost_per_t,service|A,B,10,x|A,B,10,y
  flags:
    set:
      - links.A,B,*,Y.cost_per_t=1
  links:
    - A - B freight cost_per_t=1 y
    - A - B freight cost_per_t=10 x

a share of a derived figure:
  files:
    modes.csv: mode,cost_per_tkm,co2_kg_per_tkm,speed_kmh|road,2,0.5,50
    links.csv: from,to,distance_km|A,B,100
  flags:
    set:
      - links.A,B.cost_per_t=-50%
      - links.A,B.time_h=+50%
      - links.*.co2_kg_per_t=+10%
  links:
    - A - B road distance_km=100 cost_per_t=100 time_h=3 co2_kg_per_t=55

a share of a figure without a rate:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance_km|A,B,10
  flags:
    set:
      - links.A,B.time_h=+50%
  faults:
    - '--set links.A,B.time_h=+50%: the cell is blank, so it cannot change by a share'

a share of some blanks:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance_km,time_h,capacity_t|A,B,100,2,|B,C,100,,8
  flags:
    set:
      - links.*.time_h=+50%
      - links.*.capacity_t=-50%
  notices:
    - '--set links.*.time_h=+50%: 1 blank cell(s) stay blank'
    - '--set links.*.capacity_t=-50%: 1 unlimited capacity(s) stay unlimited'
  links:
    - A - B road distance_km=100 cost_per_t=200 time_h=3
    - B - C road distance_km=100 cost_per_t=200 capacity_t=4

a share of a period:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,days|A,B,1,06:00,|B,C,1,06:00,Mon
  flags:
    set:
      - links.*.every_h=-50%
  notices:
    - '--set links.*.every_h=-50%: 1 blank cell(s) stay blank'
  links:
    - A > B freight cost_per_t=1 slot=6..6 every_h=12
    - B > C freight cost_per_t=1 slot=6..6 every_h=168 days=0

a share of a time:
  files:
    links.csv: from,to,cost_per_t,time_h|A,B,1,1:30
    shipments.csv: origin,destination,tons,latest_h|A,B,1,10:30|A,B,1,inf
  flags:
    set:
      - links.*.time_h=+50%
      - shipments.*.latest_h=+25%
  links:
    - A - B freight cost_per_t=1 time_h=2.25
  shipments:
    - id=1 origin=A destination=B tons=1 latest_h=13.125
    - id=2 origin=A destination=B tons=1

shares that cannot be taken:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,tons,latest_h,earliest_h|A,B,1,Tue 10:00,
    terminals.csv: city,investment|A,much
  flags:
    set:
      - shipments.1.latest_h=+5%
      - shipments.1.origin=+5%
      - shipments.1.earliest_h=+5%
      - terminals.A.investment=+5%
  faults:
    - '--set terminals.A.investment=+5%: terminals.csv, row 2, column investment: ''much''
      is not a number; write one such as 12.5'
    - 'terminals.csv, row 2, column investment: ''much'' is not a number; write one such as
      12.5'
    - '--set shipments.1.latest_h=+5%: a day or a date cannot change by a share; give the
      new time'
    - '--set shipments.1.origin=+5%: origin holds no figures, so it cannot change by a share'
    - '--set shipments.1.earliest_h=+5%: the cell is blank, so it cannot change by a share'

a time below zero:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,tons,latest_h|A,B,1,10:00
  flags:
    set:
      - shipments.1.latest_h=-200%
  faults:
    - '--set shipments.1.latest_h=-200%: the figure is negative; enter 0 or more'

a share of a blank factor:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    scenarios.csv: scenario,probability|wet,1
  flags:
    set:
      - scenarios.wet.demand_factor=+50%
  scenarios:
    - name=wet probability=1 demand_factor=1.5

a typed value keeps its decimal point:
  files:
    links.csv: from;to;cost_per_t|A;B;1,5|B;C;1.200
  flags:
    set:
      - links.A,B.cost_per_t=2.125
  notices:
    - 'links.csv: ''1.200'' is read as 1200, because other figures have decimal commas'
  links:
    - A - B freight cost_per_t=2.125
    - B - C freight cost_per_t=1200

one mode of a wide row:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3
    links.csv: from,to,road_km,rail_km|A,B,10,20|B,C,5,
  flags:
    set:
      - links.A,B,rail.capacity_t=3
      - links.B,C,rail.distance_km=7
  links:
    - A - B road distance_km=10 cost_per_t=20
    - A - B rail distance_km=20 cost_per_t=20 capacity_t=3
    - B - C road distance_km=5 cost_per_t=10
    - B - C rail distance_km=7 cost_per_t=7

a wide table in another unit:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,road (m)|A,B,10
  flags:
    set:
      - links.A,B.distance_km=7
  notices:
    - '--set links.A,B.distance_km=7: 7 is in the unit of distance_km (km), and the cells
      of links.csv are in another'
    - 'links.csv, row 1, column road (m): converted from m to km (x 0.001)'
  links:
    - A - B road distance_km=7 cost_per_t=14

an empty cell of which mode:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    links.csv: from,to,road_km,rail_km|A,B,10,20|B,C,,
  flags:
    set:
      - links.B,C.distance_km=7
      - links.B,C,rail.distance_km=+5%
      - links.B,C,rail.cost_per_t=5
  faults:
    - '--set links.B,C.distance_km=7: there is no link B,C'
    - '--set links.B,C,rail.distance_km=+5%: there is no link B,C,rail'
    - '--set links.B,C,rail.cost_per_t=5: there is no link B,C,rail'

an entry of a triangle:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B,C|A,0,4,|B,,0,3|C,,,0
  flags:
    set:
      - links.B,A.distance_km=6
      - links.A,C.distance_km=9
  links:
    - A - B road distance_km=6 cost_per_t=12
    - A - C road distance_km=9 cost_per_t=18
    - B - C road distance_km=3 cost_per_t=6

an entry of a full matrix:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B|A,0,4|B,4,0
  flags:
    set:
      - links.B,A.cost_per_t=-50%
  links:
    - A > B road distance_km=4 cost_per_t=8
    - B > A road distance_km=4 cost_per_t=4

a departure makes a link one-way:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - links.B,A.depart_from_h=5
      - links.B,A.every_h=12
  notices:
    - '--set links.B,A.depart_from_h=5: a link with a departure is one-way, in the direction
      of its row, so this one no longer leads from B to A'
  links:
    - A > B freight cost_per_t=10 slot=5..5 every_h=12

a period without a departure:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - links.A,B.every_h=12
  faults:
    - 'links.csv, row 2: the departure is missing; enter one'

links that cannot be named:
  files:
    links.csv: from,to,cost_per_t,service|A,B,10,y|B,C,1,y
  flags:
    set:
      - links.A,C.cost_per_t=1
      - links.A,Z.cost_per_t=1
      - links.rail.cost_per_t=1
      - links.A,B,*,x.cost_per_t=1
      - links.A,B,*,*,*.cost_per_t=1
      - links.A,B.to=C
      - links.A,B.colour=red
  faults:
    - '--set links.A,C.cost_per_t=1: there is no link A,C'
    - '--set links.A,Z.cost_per_t=1: unknown city ''Z''; use one of: A, B, C'
    - '--set links.rail.cost_per_t=1: unknown mode ''rail''; use one of: freight'
    - '--set links.A,B,*,x.cost_per_t=1: unknown service ''x''; use one of: , y'
    - '--set links.A,B,*,*,*.cost_per_t=1: name a link as FROM,TO[,MODE[,SERVICE]], or all
      links of a mode by that mode'
    - '--set links.A,B.to=C: to says which link is meant, and cannot be set'
    - '--set links.A,B.colour=red: unknown column ''colour''; use one of: from, to, mode,
      distance_km, capacity_t, one_way, cost_per_t, time_h, ...'

a bad value names its flag:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - links.A,B.cost_per_t=-1
  faults:
    - '--set links.A,B.cost_per_t=-1: the figure is negative; enter 0 or more'

a link that loses its cost:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,time_h|A,B,1
  flags:
    set:
      - links.A,B.distance_km=
  faults:
    - '--set links.A,B.distance_km=: the distance is missing; give distance_km, or cost_per_t
      and time_h, or add --set links.FROM,TO.distance_km=KM'

rows that cannot be named:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: id,origin,destination,tons|first,A,B,1|,A,B,1
    terminals.csv: city,investment
  flags:
    set:
      - shipments.3.tons=1
      - terminals.A.investment=1
      - terminals.*.investment=1
  faults:
    - '--set terminals.A.investment=1: terminals.csv has no such row'
    - '--set shipments.3.tons=1: unknown row ''3''; use one of: first, 2'

a table that is not there:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - shipments.1.tons=1
  faults:
    - '--set shipments.1.tons=1: unknown table ''shipments''; use one of: links, policy'

a change without a row:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - links.cost_per_t=1
  faults:
    - '--set links.cost_per_t=1: write it as TABLE.ROW.COLUMN=VALUE'

a transfer in either direction:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3
  flags:
    set:
      - transfers.rail,road.cost_per_t=+100%
  transfers:
    - road > rail at any city cost_per_t=2 time_h=2 co2_kg_per_t=3

transfers between all modes:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20|C,D,sea,30
  flags:
    set:
      - transfers.*.cost_per_t=2
  notices:
    - '--set transfers.*.cost_per_t=2: adds 3 transfer(s), for the way back too unless that
      has its own; figures that are not set are 0'
  transfers:
    - road > rail at any city cost_per_t=2
    - road > sea at any city cost_per_t=2
    - rail > sea at any city cost_per_t=2

transfers of one mode:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20|C,D,sea,30
  flags:
    set:
      - transfers.*,Rail,*.time_h=2
  notices:
    - '--set transfers.*,Rail,*.time_h=2: adds 2 transfer(s), for the way back too unless
      that has its own; figures that are not set are 0'
  transfers:
    - rail > road at any city time_h=2
    - rail > sea at any city time_h=2

a transfer at a city:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
    transfers.csv: from_mode,to_mode,cost_per_t,time (min)|road,rail,1,30
  flags:
    set:
      - transfers.road,rail,B.cost_per_t=2
  notices:
    - '--set transfers.road,rail,B.cost_per_t=2: adds 1 transfer(s), for the way back too
      unless that has its own; figures that are not set are those of the same modes'' other
      row, or 0'
    - 'transfers.csv, row 1, column time (min): converted from min to hours (x 0.0166667)'
  transfers:
    - road > rail at any city cost_per_t=1 time_h=0.5
    - road > rail at B cost_per_t=2 time_h=0.5

the way back of an added transfer:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
  flags:
    set:
      - transfers.road,rail.cost_per_t=2
      - transfers.rail,road.time_h=1
      - transfers.rail,road.cost_per_t=+50%
      - transfers.road,rail.time_h=4
      - transfers.rail,road.cost_per_t=5
  notices:
    - '--set transfers.road,rail.cost_per_t=2: adds 1 transfer(s), for the way back too unless
      that has its own; figures that are not set are 0'
    - '--set transfers.rail,road.cost_per_t=5: adds 1 transfer(s), for the way back too unless
      that has its own; figures that are not set are those of the same modes'' other row,
      or 0'
  transfers:
    - road > rail at any city cost_per_t=3 time_h=4
    - rail > road at any city cost_per_t=5 time_h=4

transfers that cannot be named:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3
  flags:
    set:
      - transfers.road.cost_per_t=2
      - transfers.a,b,c,d.cost_per_t=2
      - transfers.road,rial.cost_per_t=2
      - transfers.road,road.cost_per_t=+2%
  faults:
    - '--set transfers.road.cost_per_t=2: name a transfer as FROM_MODE,TO_MODE[,CITY]'
    - '--set transfers.a,b,c,d.cost_per_t=2: name a transfer as FROM_MODE,TO_MODE[,CITY]'
    - '--set transfers.road,rial.cost_per_t=2: unknown mode ''rial''; did you mean ''rail''?'
    - '--set transfers.road,road.cost_per_t=+2%: unknown row ''road,road''; did you mean ''road,rail''?'

the policy:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - policy.carbon_tax=2
      - Policy.carbon_tax=-25%
      - policy.fixed_routes=Yes
      - policy.co2_cap_kg=5
      - policy.co2_cap_kg=none
  policy:
    - carbon_tax=1.5 fixed_routes=1

faults of the policy:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - policy.carbon_taxx=2
      - policy.carbon_tax=+5%
      - policy.fixed_routes=maybe
      - policy.wait_cost=much
      - policy.wait_cost=-1
  faults:
    - '--set policy.carbon_taxx=2: unknown policy key ''carbon_taxx''; did you mean ''carbon_tax''?'
    - '--set policy.carbon_tax=+5%: there is no figure to change by a share; give one'
    - '--set policy.fixed_routes=maybe: unknown value ''maybe''; use one of: true, yes, 1,
      false, no, 0'
    - '--set policy.wait_cost=much: ''much'' is not a number such as 12.5'
    - '--set policy.wait_cost=-1: the wait cost must be 0 or more, not -1'

closures:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20|A,B,rail,5|C,D,road,1
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3
  flags:
    close:
      - B,A,road
      - C,D
  links:
    - A - B rail cost_per_t=5
    - B - C rail cost_per_t=20

faults of closures:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    close:
      - A
      - A,B,freight,x
      - A,Z
  faults:
    - '--close A: write it as FROM,TO or FROM,TO,MODE'
    - '--close A,B,freight,x: write it as FROM,TO or FROM,TO,MODE'
    - '--close A,Z: unknown city ''Z''; use one of: A, B'

a share of a short period:
  files:
    links.csv: from,to,cost_per_t,depart_from_h|A,B,1,5|B,C,1,Mon 06:00
  flags:
    set:
      - links.*.every_h=-50%
  notices:
    - '--set links.*.every_h=-50%: 1 blank cell(s) stay blank'
    - 'links.csv, row 1, column depart_from_h: plain hours count from Monday 00:00, so 48
      is Wed 00:00 and 18.30 is 18:18; write Mon 18:30 to be sure'
  links:
    - A > B freight cost_per_t=1 slot=5..5
    - B > C freight cost_per_t=1 slot=6..6 every_h=84

a share of a time of day stays one:
  files:
    links.csv: from,to,cost_per_t,depart_from_h|A,B,1,10:00
  flags:
    set:
      - links.A,B.depart_from_h=+0.01%
  notices:
    - '--set links.A,B.depart_from_h=+0.01%: 10:00:03.600000 and its like are read as every
      day; for a single departure, put 0 under every_h'
  links:
    - A > B freight cost_per_t=1 slot=10.001..10.001 every_h=24

a share of midnight:
  files:
    links.csv: from,to,cost_per_t,depart_from_h|A,B,1,00:00
  flags:
    set:
      - links.A,B.depart_from_h=+10%
  notices:
    - '--set links.A,B.depart_from_h=+10%: 0:00:00.000000 and its like are read as every day;
      for a single departure, put 0 under every_h'
  links:
    - A > B freight cost_per_t=1 slot=0..0 every_h=24

a name that looks like a number:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - links.A,B.service=7
      - links.A,B.one_way=1
  links:
    - A > B freight cost_per_t=10 7

a blank departure keeps the way back:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - links.A,B.depart_from_h=
  links:
    - A - B freight cost_per_t=10

a transfer within one mode, set twice:
  files:
    links.csv: from,to,cost_per_t,service|A,B,1,x
  flags:
    set:
      - transfers.freight,freight.cost_per_t=1
      - transfers.freight,freight.cost_per_t=2
  notices:
    - '--set transfers.freight,freight.cost_per_t=1: adds 1 transfer(s), for the way back
      too unless that has its own; figures that are not set are 0'
  transfers:
    - freight > freight at any city cost_per_t=2

a transfer added to a matrix:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20|C,D,sea,30
    transfers.csv: EUR/t,road,rail|road,,2|rail,2,
  flags:
    set:
      - transfers.rail,sea.time_h=1
  notices:
    - '--set transfers.rail,sea.time_h=1: adds 1 transfer(s), for the way back too unless
      that has its own; figures that are not set are those of the same modes'' other row,
      or 0'
  transfers:
    - road > rail at any city cost_per_t=2
    - rail > road at any city cost_per_t=2
    - rail > sea at any city time_h=1

a transfer that a matrix cannot take:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20|C,D,sea,30
    transfers.csv: EUR/t,road,rail|road,,2|rail,2,
  flags:
    set:
      - transfers.rail,sea,Z.cost_per_t=1
  notices:
    - '--set transfers.rail,sea,Z.cost_per_t=1: adds 1 transfer(s), for the way back too unless
      that has its own; figures that are not set are those of the same modes'' other row,
      or 0'
  faults:
    - '--set transfers.rail,sea,Z.cost_per_t=1: unknown city ''Z''; use one of: A, B, C, D'

switches of the policy:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - policy.fixed_routes=true
      - policy.fixed_routes=0
  policy:
    - ''
