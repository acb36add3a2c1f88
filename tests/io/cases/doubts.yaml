# Notices on what can be read, but is implausible. Each limit is met, and passed.
# tests/io/test_cases.py explains the keys.

the lowest speeds:
  files:
    modes.csv: mode,cost_per_tkm,speed_kmh|road,1,20|rail,1,10|water,1,3|air,1,150|mule,1,1
    links.csv: from,to,mode,distance_km|A,B,road,20|A,B,rail,10|A,B,water,3|A,B,air,150|A,B,mule,1
    transfers.csv: from_mode,to_mode,cost_per_t,time_h|road,rail,1,1

below the lowest speeds:
  files:
    modes.csv: mode,cost_per_tkm,speed_kmh|road,1,19.9|rail,1,9.9|water,1,2.9|air,1,149|mule,1,0.9
    links.csv: from,to,mode,distance_km|A,B,road,19.9|A,B,rail,9.9|A,B,water,2.9|A,B,air,149|A,B,mule,0.9
    transfers.csv: from_mode,to_mode,cost_per_t,time_h|road,rail,1,1
  notices:
    - 'modes.csv, column speed_kmh: road moves at 19.9 km/h, which is implausible; if the unit
      is another, add --unit speed_kmh=UNIT'
    - 'modes.csv, column speed_kmh: rail moves at 9.9 km/h, which is implausible; if the unit
      is another, add --unit speed_kmh=UNIT'
    - 'modes.csv, column speed_kmh: water moves at 2.9 km/h, which is implausible; if the unit
      is another, add --unit speed_kmh=UNIT'
    - 'modes.csv, column speed_kmh: air moves at 149 km/h, which is implausible; if the unit is
      another, add --unit speed_kmh=UNIT'
    - 'modes.csv, column speed_kmh: mule moves at 0.9 km/h, which is implausible; if the unit
      is another, add --unit speed_kmh=UNIT'

the highest speeds:
  files:
    modes.csv: mode,cost_per_tkm,speed_kmh|road,1,140|rail,1,400|water,1,80|air,1,1200|mule,1,1200
    links.csv: from,to,mode,distance_km|A,B,road,140|A,B,rail,400|A,B,water,80|A,B,air,1200|A,B,mule,1200
    transfers.csv: from_mode,to_mode,cost_per_t,time_h|road,rail,1,1

above the highest speeds:
  files:
    modes.csv: mode,cost_per_tkm,speed_kmh|road,1,141|rail,1,401|water,1,81|air,1,1201|mule,1,1201
    links.csv: from,to,mode,distance_km|A,B,road,141|A,B,rail,401|A,B,water,81|A,B,air,1201|A,B,mule,1201
    transfers.csv: from_mode,to_mode,cost_per_t,time_h|road,rail,1,1
  notices:
    - 'modes.csv, column speed_kmh: road moves at 141 km/h, which is implausible; if the unit
      is another, add --unit speed_kmh=UNIT'
    - 'modes.csv, column speed_kmh: rail moves at 401 km/h, which is implausible; if the unit
      is another, add --unit speed_kmh=UNIT'
    - 'modes.csv, column speed_kmh: water moves at 81 km/h, which is implausible; if the unit
      is another, add --unit speed_kmh=UNIT'
    - 'modes.csv, column speed_kmh: air moves at 1.2e+03 km/h, which is implausible; if the unit
      is another, add --unit speed_kmh=UNIT'
    - 'modes.csv, column speed_kmh: mule moves at 1.2e+03 km/h, which is implausible; if the unit
      is another, add --unit speed_kmh=UNIT'

times that are too long:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,mode,distance_km,time_h|A,B,road,100,90
  notices:
    - 'links.csv, column time_h: road moves at 1.11 km/h, which is implausible; if the unit is
      another, add --unit time_h=UNIT'

times that are too short:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance_km,time (h)|A,B,1000,1
  notices:
    - 'links.csv, column time (h): road moves at 1e+03 km/h, which is implausible; if the unit
      is another, add --unit ''time (h)=UNIT'''

a link's own speed is implausible:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance_km,link_speed|A,B,100,500
  notices:
    - 'links.csv, column link_speed: road moves at 500 km/h, which is implausible; if the unit
      is another, add --unit link_speed=UNIT'

the highest emission rate:
  files:
    modes.csv: mode,cost_per_tkm,co2_kg_per_tkm|road,1,5
    links.csv: from,to,distance_km|A,B,10

above the highest emission rate:
  files:
    modes.csv: mode,cost_per_tkm,co2_kg_per_tkm|road,1,5.1
    links.csv: from,to,distance_km|A,B,10
  notices:
    - 'modes.csv, column co2_kg_per_tkm: road emits 5.1 kg per ton and km, which is implausible;
      if the unit is another, add --unit co2_kg_per_tkm=UNIT'

a container emits more:
  files:
    modes.csv: mode,cost per TEU-km,CO2 (kg/TEU-km)|road,1,9
    links.csv: from,to,distance_km|A,B,10

the longest typical link:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance_km|A,B,25000

above the longest typical link:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance_km|A,B,25001
  notices:
    - 'links.csv, column distance_km: a typical link has 25,001 km, which is implausible; if the
      unit is another, add --unit distance_km=UNIT'

a matrix in metres:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: km,A,B|A,0,30000|B,,0
  notices:
    - 'road.csv, column A: a typical link has 30,000 km, which is implausible; if the unit is
      another, add --unit road=UNIT'

a dead end that is nearly another city:
  files:
    links.csv: from,to,cost_per_t|Dover,Cork,1|Cork,Bern,1|Bern,Dover,1|Cork,Dovar,1
  notices:
    - 'links: ''Dovar'' is a dead end, and a city of its own; is it ''Dover''?'

a dead end that is less like it:
  files:
    links.csv: from,to,cost_per_t|Dover,Cork,1|Cork,Bern,1|Bern,Dover,1|Cork,Born,1

a dead end that a shipment names:
  files:
    links.csv: from,to,cost_per_t|Dover,Cork,1|Cork,Bern,1|Bern,Dover,1|Cork,Dovar,1
    shipments.csv: origin,destination,tons|Cork,Dovar,1

dead ends with numbers:
  files:
    links.csv: from,to,cost_per_t|Depot 1,Cork,1|Cork,Depot 2,1

links of length 0 are not measured:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance_km|A,B,0|B,C,0|C,D,30000
  notices:
    - 'links.csv, column distance_km: a typical link has 30,000 km, which is implausible; if the
      unit is another, add --unit distance_km=UNIT'

a short link has a speed too:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance_km,time_h|A,B,0.5,0.5|B,C,0,1|C,D,0,1
  notices:
    - 'links.csv, column time_h: road moves at 1 km/h, which is implausible; if the unit is another,
      add --unit time_h=UNIT'

half the times follow from the speed:
  files:
    modes.csv: mode,cost_per_tkm,speed_kmh|road,1,500
    links.csv: from,to,distance_km,time_h|A,B,500,|B,C,500,1
  notices:
    - 'modes.csv, column speed_kmh: road moves at 500 km/h, which is implausible; if the unit
      is another, add --unit speed_kmh=UNIT'

a dead end that a terminal names:
  files:
    links.csv: from,to,cost_per_t|Dover,Cork,1|Cork,Bern,1|Bern,Dover,1|Cork,Dovar,1
    terminals.csv: city,investment|Dovar,1
