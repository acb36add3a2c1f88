# Modes, transfers, terminals, shipments, scenarios and cities.
# tests/io/test_cases.py explains the keys.

a blank column of rates:
  files:
    modes.csv: mode,cost_per_tkm,speed_kmh|road,2,|rail,1,
    links.csv: from,to,mode,distance_km|A,B,rail,1
  modes:
    - road cost_per_tkm=2
    - rail cost_per_tkm=1

faults of modes:
  files:
    modes.csv: mode,cost_per_tkm,speed_kmh|road,2,0|rail,,50|,1,50|Rail,3,50
    links.csv: from,to,mode,distance_km|A,B,rail,1
  faults:
    - 'modes.csv, row 4, column mode: the mode is missing; enter one'
    - 'modes.csv, row 3, column cost_per_tkm: the figure is missing; enter one'
    - 'modes.csv, row 2, column speed_kmh: a speed of 0 never arrives; enter one above 0'
    - 'modes.csv, row 5, column mode: contradicts row 3; keep one of the two'

no mode:
  files:
    modes.csv: mode,cost_per_tkm
    links.csv: from,to,cost_per_t|A,B,10
  faults:
    - 'modes.csv: lists no mode; add a row for each'

modes without a header:
  files:
    modes.csv: road,2
    links.csv: from,to,mode,distance_km|A,B,road,1
  faults:
    - 'modes.csv: no header row found, as row 1 (road, 2) looks like data; name its columns, with
      ignore or one of mode, cost_per_tkm, co2_kg_per_tkm, speed_kmh, vehicle_t, cost_per_vehicle_km,
      co2_kg_per_vehicle_km, commodity for each FIELD, in --header modes=FIELD,FIELD'

transfers:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t,time_h_per_t,city|road,rail,1,2,3,0.5,|rail,road,4,5,6,,B|road,road,0,0,0,,
  transfers:
    - road > rail at any city cost_per_t=1 time_h=2 co2_kg_per_t=3 time_h_per_t=0.5
    - rail > road at B cost_per_t=4 time_h=5 co2_kg_per_t=6

transfers without times:
  files:
    links.csv: from,to,mode,cost_per_t,time_h,co2_kg_per_t|A,B,road,1,1,1|B,C,rail,1,1,1
    transfers.csv: from_mode,to_mode,cost_per_t|road,rail,1
  notices:
    - 'transfers.csv: has no column time_h or co2_kg_per_t, which is read as 0'

faults of transfers:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
    transfers.csv: from_mode,to_mode,cost_per_t,city|road,rial,1,|road,rail,,|road,rail,2,Z|rail,road,1,|rail,road,2,
  faults:
    - 'transfers.csv, row 2, column to_mode: unknown mode ''rial''; did you mean ''rail''?'
    - 'transfers.csv, row 4, column city: unknown city ''Z''; use one of: A, B, C'
    - 'transfers.csv, row 3, column cost_per_t: the figure is missing; enter one'
    - 'transfers.csv, row 6, column from_mode: contradicts row 5; keep one of the two'

staying in a mode without services:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3|road,road,5,0,0
  notices:
    - 'transfers.csv, row 3: staying in a mode is charged only between two services, and no
      link names a service'
  transfers:
    - road > rail at any city cost_per_t=1 time_h=2 co2_kg_per_t=3
    - road > road at any city cost_per_t=5

staying in a mode with services:
  files:
    links.csv: from,to,cost_per_t,service|A,B,1,x
    transfers.csv: from_mode,to_mode,cost_per_t,city|freight,freight,5,|freight,freight,0,B
  transfers:
    - freight > freight at any city cost_per_t=5
    - freight > freight at B

several modes and no transfer:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
  notices:
    - 'transfers: there are several modes and no transfer, so every route keeps one mode;
      add a table transfers with from_mode, to_mode and cost_per_t, or allow every change
      with --set ''transfers.*.cost_per_t=COST'''

an empty table:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    terminals.csv: ''
  notices:
    - 'terminals.csv: is empty, and ignored'

terminals:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3
    terminals.csv: city,investment,existing|A,0,no|B,-,"Rail/road, road/road"|C,7,
  notices:
    - 'terminals.csv: ''-'' in investment is read as ''cannot be upgraded''; 0 makes the upgrade
      free'
  terminals:
    - A 0.0 []
    - B None ['rail/road', 'road']
    - C 7.0 []
  columns:
    - 'links.csv / links / from / from /  / 2 / 2 / 2 name(s): A, B'
    - 'links.csv / links / to / to /  / 2 / 2 / 2 name(s): B, C'
    - 'links.csv / links / mode / mode /  / 2 / 2 / 2 name(s): road, rail'
    - links.csv / links / cost_per_t / cost_per_t / money per ton / 2 / 2 / 10 to 20
    - 'transfers.csv / transfers / from_mode / from_mode /  / 1 / 1 / 1 name(s): road'
    - 'transfers.csv / transfers / to_mode / to_mode /  / 1 / 1 / 1 name(s): rail'
    - transfers.csv / transfers / cost_per_t / cost_per_t / money per ton / 1 / 1 / 1 to 1
    - transfers.csv / transfers / time_h / time_h / hours / 1 / 1 / 2 to 2
    - transfers.csv / transfers / co2_kg_per_t / co2_kg_per_t / kg per ton / 1 / 1 / 3 to
      3
    - 'terminals.csv / terminals / city / city /  / 3 / 3 / 3 name(s): A, B, C'
    - terminals.csv / terminals / investment / investment / money / 2 / 3 / 0 to 7
    - 'terminals.csv / terminals / existing / existing /  / 2 / 3 / '

faults of terminals:
  files:
    links.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
    terminals.csv: city,investment,existing|Z,1,|A,-1,|B,1,road|C,1,road/rial
  faults:
    - 'terminals.csv, row 2, column city: unknown city ''Z''; use one of: A, B, C'
    - 'terminals.csv, row 3, column investment: the figure is negative; enter 0 or more'
    - 'terminals.csv, row 4, column existing: ''road'' is no pair of modes; write road/rail;
      rail/water'
    - 'terminals.csv, row 5, column existing: unknown mode ''rial''; did you mean ''rail''?'

shipments:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: id,origin,destination,tons,earliest_h,latest_h,release_h,early_cost,late_cost|first,A,B,0.5,2,9,1,3,4|,B,A,6,5,5,,,
  shipments:
    - id=first origin=A destination=B tons=0.5 earliest_h=2 latest_h=9 release_h=1 early_cost=3
      late_cost=4
    - id=2 origin=B destination=A tons=6 earliest_h=5 latest_h=5

faults of shipments:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: id,origin,destination,tons,earliest_h,latest_h,release_h|a,A,B,0,,,|b,A,B,,,,|c,A,B,1,5,4,|d,A,B,1,inf,,inf|e,A,B,1,,soon,|e,Z,B,1,,,|E,A,B,1,,,
  faults:
    - 'shipments.csv, row 7, column origin: unknown city ''Z''; use one of: A, B'
    - 'shipments.csv, row 3, column tons: the figure is missing; enter one'
    - 'shipments.csv, row 6, column latest_h: ''soon'' is not a number; write one such as 12.5,
      or a time such as Mon 18:00 or 2026-03-31 18:00'
    - 'shipments.csv, row 5, column release_h: cannot be inf; leave it blank'
    - 'shipments.csv, row 5, column earliest_h: cannot be inf; leave it blank'
    - 'shipments.csv, row 4, column latest_h: the latest time is before the earliest; swap or
      correct them'
    - 'shipments.csv, row 8, column id: row 6 has this id too; rename one, or to carry each row
      as a shipment, add --column id=ignore'
  notices:
    - 'shipments.csv, row 2: 1 shipment(s) of 0 t need no route, and are skipped'

shipments within one city:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,tons|A,B,1|B,B,0|A,A,2|B,A,3
  notices:
    - 'shipments.csv, row 3: 2 shipment(s) within one city, such as B, need no route and are
      skipped; delete such rows to be rid of this notice'
  shipments:
    - id=1 origin=A destination=B tons=1
    - id=4 origin=B destination=A tons=3

a scenario without a table:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,tons,scenario|A,B,1,wet
  shipments:
    - id=1 origin=A destination=B tons=1

scenarios:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    scenarios.csv: scenario,probability,demand_factor,carbon_tax|wet,1/4,2,12|dry,75%,,
    shipments.csv: id,origin,destination,tons,scenario|a,A,B,1,Wet|a,A,B,2,dry|b,A,B,3,
  scenarios:
    - name=wet probability=0.25 demand_factor=2 carbon_tax=12
    - name=dry probability=0.75 demand_factor=1
  shipments:
    - id=a origin=A destination=B tons=1 scenario=wet
    - id=a origin=A destination=B tons=2 scenario=dry
    - id=b origin=A destination=B tons=3

one id in all scenarios and in one:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    scenarios.csv: scenario,probability|wet,1
    shipments.csv: id,origin,destination,tons,scenario|a,A,B,1,wet|a,A,B,2,|b,A,B,1,|b,A,B,1,wet|c,A,B,1,wet|c,A,B,1,wet
  faults:
    - 'shipments.csv, row 3, column id: row 2 has this id too; rename one, or to carry each row
      as a shipment, add --column id=ignore'
    - 'shipments.csv, row 5, column id: row 4 has this id too; rename one, or to carry each row
      as a shipment, add --column id=ignore'
    - 'shipments.csv, row 7, column id: row 6 has this id too; rename one, or to carry each row
      as a shipment, add --column id=ignore'

probabilities out of 100:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    scenarios.csv: scenario,probability|wet,40|dry,60
  scenarios:
    - name=wet probability=0.4 demand_factor=1
    - name=dry probability=0.6 demand_factor=1

probabilities just within the slack:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    scenarios.csv: scenario,probability|wet,0.5|dry,0.49991
  notices:
    - 'scenarios.csv, row 1, column probability: the probabilities add up to 0.99991, and
      are scaled; 1/3 would be exact'

probabilities just beyond the slack:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    scenarios.csv: scenario,probability|wet,0.5|dry,0.49989
  faults:
    - 'scenarios.csv, row 1, column probability: the probabilities add up to 0.99989; make
      them add up to 1, or to 100%'

percentages that fall short:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    scenarios.csv: scenario,probability|wet,40%|dry,50%
  faults:
    - 'scenarios.csv, row 1, column probability: the probabilities add up to 90%; make them
      add up to 1, or to 100%'

percentages of percentages:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    scenarios.csv: scenario,probability|wet,4000%|dry,6000%
  faults:
    - 'scenarios.csv, row 1, column probability: the probabilities add up to 10000%; make
      them add up to 1, or to 100%'

faults of scenarios:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    scenarios.csv: scenario,probability,demand_factor|wet,0.2,0|dry,0.2,|Wet,0.2,|dry,,
    shipments.csv: origin,destination,tons,scenario|A,B,1,any
  faults:
    - 'scenarios.csv, row 4, column scenario: an earlier row has this name; rename one'
    - 'scenarios.csv, row 5, column scenario: an earlier row has this name; rename one'
    - 'scenarios.csv, row 2, column demand_factor: must be above 0; for no demand, give the
      shipments their scenarios'
    - 'scenarios.csv, row 5, column probability: the figure is missing; enter one'

a tax that is probably per tonne:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    scenarios.csv: scenario,probability,carbon_tax|wet,0.5,1|dry,0.5,12.5
  notices:
    - 'scenarios.csv, row 3, column carbon_tax: a tax of 12.5 per kg is 12,500 per tonne;
      if the column is per tonne, as --tax-per-tonne is, add --unit ''carbon_tax=per t'''

a tax per tonne:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    scenarios.csv: scenario,probability,tax (EUR/t)|wet,1,80
  notices:
    - 'scenarios.csv, row 1, column tax (EUR/t): converted from eur/t to money per kg (x 0.001)'
  scenarios:
    - name=wet probability=1 demand_factor=1 carbon_tax=0.08

coordinates:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    cities.csv: city,latitude,longitude,through|A,-90,-180,no|B,90,360,|Z,1,1,no
  places:
    - A latitude, longitude = -90, -180
    - B latitude, longitude = 90, 360
    - no route through A
  columns:
    - 'links.csv / links / from / from /  / 1 / 1 / 1 name(s): A'
    - 'links.csv / links / to / to /  / 1 / 1 / 1 name(s): B'
    - links.csv / links / cost_per_t / cost_per_t / money per ton / 1 / 1 / 10 to 10
    - 'cities.csv / cities / city / city /  / 3 / 3 / 3 name(s): A, B, Z'
    - cities.csv / cities / through / through /  / 2 / 3 / 1 yes
    - cities.csv / cities / latitude / latitude /  / 3 / 3 / -90 to 90
    - cities.csv / cities / longitude / longitude /  / 3 / 3 / -180 to 360

coordinates out of range:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    cities.csv: city,latitude,longitude|A,-91,-181|B,91,361
  faults:
    - 'cities.csv, row 2, column latitude: the figure is below -90; correct it'
    - 'cities.csv, row 3, column latitude: the figure is above 90; correct it'
    - 'cities.csv, row 2, column longitude: the figure is below -180; correct it'
    - 'cities.csv, row 3, column longitude: the figure is above 360; correct it'

cities without coordinates:
  files:
    links.csv: from,to,cost_per_t|A,B,10|B,C,1
    cities.csv: city,latitude,longitude|A,1,2|B,1,
  notices:
    - 'cities.csv: no coordinates for 2 of the linked cities (B, C); check the spelling in
      both tables, or name the right column with --column HEADER=city'
  places:
    - A latitude, longitude = 1, 2

cities with no columns of coordinates:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    cities.csv: city,through|B,no
  places:
    - no route through B

x and y that can be degrees:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    cities.csv: city,x,y|A,360,90|B,8.5,50
  places:
    - A latitude, longitude = 90, 360
    - B latitude, longitude = 50, 8.5

a y beyond 90:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    cities.csv: city,x,y|A,8.5,-91|B,8,50
  places:
    - A y, x = -91, 8.5
    - B y, x = 50, 8

an x beyond 360:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    cities.csv: city,x,y|A,-361,5.5|B,8,50
  places:
    - A y, x = 5.5, -361
    - B y, x = 50, 8

x and y in whole numbers:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    cities.csv: city,x,y|A,8,50|B,9,51
  places:
    - A y, x = 50, 8
    - B y, x = 51, 9

northings are projected:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    cities.csv: city,easting,northing|A,8.5,50|B,9,51
  places:
    - A y, x = 50, 8.5
    - B y, x = 51, 9

the column of cities that the links use:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    cities.csv: name,id,latitude,longitude|Alba,A,1,2|Bern,B,3,4
  notices:
    - 'cities.csv: ignored column(s): name; --column HEADER=FIELD reads one'
  places:
    - A latitude, longitude = 1, 2
    - B latitude, longitude = 3, 4

an id that the links do not use:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    cities.csv: name,id,latitude,longitude|A,1,1,2|B,2,3,4
  notices:
    - 'cities.csv: ignored column(s): id; --column HEADER=FIELD reads one'
  places:
    - A latitude, longitude = 1, 2
    - B latitude, longitude = 3, 4

a table that is something else:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    terminals.csv: gate,opens|North,early
  notices:
    - 'terminals.csv: ignored column(s): gate, opens; --column HEADER=FIELD reads one'
    - 'terminals.csv: is read as terminals; if it is not, add --table terminals=ignore'
  faults:
    - 'terminals.csv, row 1: there is no column city among gate, opens; add it, or name its
      header with --column HEADER=city'
    - 'terminals.csv, row 1: there is no column investment among gate, opens; add it, or name
      its header with --column HEADER=investment'

many cities without coordinates:
  files:
    links.csv: from,to,cost_per_t|A,B,10|C,D,1|E,F,1|F,G,1
    cities.csv: city,latitude,longitude|A,1,2
  notices:
    - 'cities.csv: no coordinates for 6 of the linked cities (C, E, F, B, D); check the spelling
      in both tables, or name the right column with --column HEADER=city'

a very low speed:
  files:
    modes.csv: mode,cost_per_tkm,speed_kmh|mule,1,0.5
    links.csv: from,to,cost_per_t|A,B,1
  modes:
    - mule cost_per_tkm=1 speed_kmh=0.5

probabilities that add up to 10:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    scenarios.csv: scenario,probability|wet,5|dry,5
  faults:
    - 'scenarios.csv, row 1, column probability: the probabilities add up to 10; make them
      add up to 1, or to 100%'

a y at the end of its header:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    cities.csv: city,posx,posy|A,500,600|B,1,2
  flags:
    column:
      posx: longitude
      posy: latitude
  places:
    - A y, x = 600, 500
    - B y, x = 2, 1

a free stay at a city, without services:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    transfers.csv: from_mode,to_mode,cost_per_t,city|freight,freight,0,B
  transfers: []

a free stay anywhere, with services:
  files:
    links.csv: from,to,cost_per_t,service|A,B,1,x
    transfers.csv: from_mode,to_mode,cost_per_t|freight,freight,0
  transfers: []
