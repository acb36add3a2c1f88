# Figures as people type them.
# tests/io/test_cases.py explains the keys.

decimal commas:
  files:
    links.csv: from;to;cost_per_t|A;B;1,5|B;C;1.200,5|C;D;1.200|D;E;1,250
  notices:
    - 'links.csv: ''1.200'' is read as 1200, because other figures have decimal commas'
    - 'links.csv: ''1,250'' is read as 1.25, because other figures have decimal commas'
  links:
    - A - B freight cost_per_t=1.5
    - B - C freight cost_per_t=1200.5
    - C - D freight cost_per_t=1200
    - D - E freight cost_per_t=1.25

decimal points:
  files:
    links.csv: from;to;cost_per_t|A;B;1.5|B;C;1,200.5|C;D;1.200|D;E;1,250
  notices:
    - 'links.csv: ''1,250'' is read as 1250, because other figures have decimal points'
  links:
    - A - B freight cost_per_t=1.5
    - B - C freight cost_per_t=1200.5
    - C - D freight cost_per_t=1.2
    - D - E freight cost_per_t=1250

both decimal marks:
  files:
    links.csv: from;to;cost_per_t|A;B;1.5|B;C;2,5|C;D;1.200
  faults:
    - 'links.csv, row 4, column cost_per_t: ''1.200'' may be 1200 or 1.2; write 1200 or 1.2000'

a point among semicolons:
  files:
    links.csv: from;to;cost_per_t|A;B;1.200
  faults:
    - 'links.csv, row 2, column cost_per_t: ''1.200'' may be 1200 or 1.2; write 1200 or 1.2000'

a point among commas:
  files:
    links.csv: from,to,cost_per_t|A,B,1.200|B,C,$2
  links:
    - A - B freight cost_per_t=1.2
    - B - C freight cost_per_t=2

currencies, apostrophes and formulas:
  files:
    links.csv: from;to;cost_per_t|A;B;€ 5|B;C;'6|C;D;"=""7"""|D;E;8 EUR|E;F;1’000
  links:
    - A - B freight cost_per_t=5
    - B - C freight cost_per_t=6
    - C - D freight cost_per_t=7
    - D - E freight cost_per_t=8
    - E - F freight cost_per_t=1000

a cell's own unit:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,weight (kg)|A,B,500 kg
  notices:
    - 'shipments.csv, row 1, column weight (kg): converted from kg to tons (x 0.001)'
  shipments:
    - id=1 origin=A destination=B tons=0.5

another unit in a cell:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,weight (kg)|A,B,5 t
  notices:
    - 'shipments.csv, row 1, column weight (kg): converted from kg to tons (x 0.001)'
  faults:
    - 'shipments.csv, row 2, column weight (kg): ''5 t'' is not a number; write one such as
      12.5'

containers in a cell of tons:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,tons|A,B,5 t|A,B,5 TEU
  faults:
    - 'shipments.csv, row 3, column tons: ''5 TEU'' is not a number; write one such as 12.5'

tons in a cell under a bare header:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,weight|A,B,5 t
  notices:
    - 'shipments.csv, row 1, column weight: names no unit, and is read as tons; otherwise
      give a unit such as t, kg, ''thousand t'', TEU or ''0.8 t'' in --unit weight=UNIT'
  shipments:
    - id=1 origin=A destination=B tons=5

a currency is no distance:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.csv: from,to,distance_km|A,B,5 EUR
  faults:
    - 'links.csv, row 2, column distance_km: ''5 EUR'' is not a number; write one such as
      12.5'

the largest figure:
  files:
    links.csv: from,to,cost_per_t|A,B,1e15
  links:
    - A - B freight cost_per_t=1e+15

beyond the largest figure:
  files:
    links.csv: from,to,cost_per_t|A,B,1.1e15|B,C,1.2.3
  faults:
    - 'links.csv, row 3, column cost_per_t: ''1.2.3'' is not a number; write one such as 12.5'
    - 'links.csv, row 2, column cost_per_t: the figure is above 1e+15; correct it'

a duration as hours and minutes:
  files:
    links.csv: from,to,cost_per_t,time (min)|A,B,1,1:30|B,C,1,30
  notices:
    - 'links.csv, row 1, column time (min): converted from min to hours (x 0.0166667)'
  links:
    - A - B freight cost_per_t=1 time_h=1.5
    - B - C freight cost_per_t=1 time_h=0.5
  columns:
    - 'links.csv / links / from / from /  / 2 / 2 / 2 name(s): A, B'
    - 'links.csv / links / to / to /  / 2 / 2 / 2 name(s): B, C'
    - links.csv / links / cost_per_t / cost_per_t / money per ton / 2 / 2 / 1 to 1
    - links.csv / links / time (min) / time_h /  (x 0.0166667) / 2 / 2 / such as 1:30

only durations need no unit:
  files:
    links.csv: from,to,cost_per_t,time|A,B,1,1:30
  links:
    - A - B freight cost_per_t=1 time_h=1.5

a weekday is no duration:
  files:
    links.csv: from,to,cost_per_t,time_h|A,B,1,Mon 18:00
  faults:
    - 'links.csv, row 2, column time_h: ''Mon 18:00'' is not a number; write one such as 12.5'

a failed lookup:
  files:
    links.csv: from,to,cost_per_t,capacity_t|A,B,1,5|B,C,1,#N/A|C,D,1,#N/A
  faults:
    - 'links.csv, row 3, column capacity_t: ''#N/A'' is an error; correct or empty the cell'
    - 'links.csv, row 4, column capacity_t: ''#N/A'' is an error; correct or empty the cell'

two points:
  files:
    links.csv: from,to,cost_per_t|A,B,1.2.3
  faults:
    - 'links.csv, row 2, column cost_per_t: ''1.2.3'' is not a number; write one such as 12.5'
