# Departures, days and dates. Hour 0 is a Monday, or the start of the first date.
# tests/io/test_cases.py explains the keys.

plain hours:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,depart_until_h,every_h,arrive_h|A,B,1,5,,,7.25|B,C,1,5,8,12,6|C,D,1,5,inf,,6|D,E,1,5,5,inf,5
  links:
    - A > B freight cost_per_t=1 time_h=2.25 slot=5..5
    - B > C freight cost_per_t=1 time_h=1 slot=5..8 every_h=12
    - C > D freight cost_per_t=1 time_h=1 slot=5..inf
    - D > E freight cost_per_t=1 slot=5..5
  clock:
    - hours from hour 0

daily and weekly:
  files:
    links.csv: from,to,cost_per_t,depart_from_h|A,B,1,18:00|B,C,1,Tue 06:30|C,D,1,6am|D,E,1,Tue
      06:00 (week 2)|E,F,1,
  notices:
    - 'links.csv, row 2, column depart_from_h: 18:00 and its like are read as every day; for
      a single departure, put 0 under every_h'
    - 'links.csv, row 3, column depart_from_h: Tue 06:30 and its like are read as every week;
      for a single departure, put 0 under every_h'
  links:
    - A > B freight cost_per_t=1 slot=18..18 every_h=24
    - B > C freight cost_per_t=1 slot=30.5..30.5 every_h=168
    - C > D freight cost_per_t=1 slot=6..6 every_h=24
    - D > E freight cost_per_t=1 slot=198..198
    - E - F freight cost_per_t=1
  clock:
    - week from hour 0
  columns:
    - 'links.csv / links / from / from /  / 5 / 5 / 5 name(s): A, B, C'
    - 'links.csv / links / to / to /  / 5 / 5 / 5 name(s): B, C, D'
    - links.csv / links / cost_per_t / cost_per_t / money per ton / 5 / 5 / 1 to 1
    - links.csv / links / depart_from_h / depart_from_h /  / 4 / 5 / such as 18:00

days of operation:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,days|A,B,1,18:00,Mon-Fri|B,C,1,18:00,Tue Fri|C,D,1,Fri
      18:00,Tue Fri|D,E,1,25:00,Sun|E,F,1,06:00,weekends
  links:
    - A > B freight cost_per_t=1 slot=18..18 every_h=168 days=0,1,2,3,4
    - B > C freight cost_per_t=1 slot=42..42 every_h=168 days=0,3
    - C > D freight cost_per_t=1 slot=42..42 every_h=168 days=0,3
    - D > E freight cost_per_t=1 slot=1..1 every_h=168 days=0
    - E > F freight cost_per_t=1 slot=126..126 every_h=168 days=0,1
  columns:
    - 'links.csv / links / from / from /  / 5 / 5 / 5 name(s): A, B, C'
    - 'links.csv / links / to / to /  / 5 / 5 / 5 name(s): B, C, D'
    - links.csv / links / cost_per_t / cost_per_t / money per ton / 5 / 5 / 1 to 1
    - links.csv / links / depart_from_h / depart_from_h /  / 5 / 5 / such as 18:00
    - links.csv / links / days / days /  / 5 / 5 / Mon-Fri, Tue Fri, Sun

plain hours beside days:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,depart_until_h,days|A,B,1,23.5,26,Tue Thu
  links:
    - A > B freight cost_per_t=1 slot=47.5..50 every_h=168 days=0,2

a slot over midnight is open at hour 0:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,depart_until_h,every_h|A,B,1,22:00,02:00,24|B,C,1,Sun
      22:00,Mon 02:00,168|C,D,1,22:00,02:00,0
  links:
    - A > B freight cost_per_t=1 slot=-2..2 every_h=24
    - B > C freight cost_per_t=1 slot=-2..2 every_h=168
    - C > D freight cost_per_t=1 slot=22..26

a slot that never closes:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,depart_until_h|A,B,1,22:00,inf
  links:
    - A > B freight cost_per_t=1 slot=22..inf

a first departure after the first period:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,every_h|A,B,1,18:00,6|B,C,1,05:00,6|C,D,1,06:00,6|D,E,1,Tue
      06:00,336
  links:
    - A > B freight cost_per_t=1 slot=18..18 every_h=6
    - B > C freight cost_per_t=1 slot=5..5 every_h=6
    - C > D freight cost_per_t=1 slot=6..6 every_h=6
    - D > E freight cost_per_t=1 slot=30..30 every_h=336

every day, said twice:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,days,every_h|A,B,1,18:00,daily,24|B,C,1,18:00,Tue,168
  links:
    - A > B freight cost_per_t=1 slot=18..18 every_h=168 days=0,1,2,3,4,5,6
    - B > C freight cost_per_t=1 slot=42..42 every_h=168 days=0

the shortest period:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,every_h|A,B,1,5,0:01
  links:
    - A > B freight cost_per_t=1 slot=5..5 every_h=0.016666667

arrivals:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,every_h,arrive_h|A,B,1,18:00,24,06:00+2|B,C,1,18:00,24,06:20|C,D,1,Fri
      18:00,168,Mon 06:00
  notices:
    - 'links.csv, row 3, column arrive_h: 06:20 and its like are read as the first such time
      after the departure; for two days after its day, add +2'
  links:
    - A > B freight cost_per_t=1 time_h=36 slot=18..18 every_h=24
    - B > C freight cost_per_t=1 time_h=12.333333 slot=18..18 every_h=24
    - C > D freight cost_per_t=1 time_h=60 slot=114..114 every_h=168

an arrival at 24:00 is not in doubt:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,every_h,arrive_h|A,B,1,18:00,24,24:00
  links:
    - A > B freight cost_per_t=1 time_h=6 slot=18..18 every_h=24

a duration comes before an arrival:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,time_h,arrive_h|A,B,1,5,26.01,7|B,C,1,5,2.02,7|C,D,1,5,9,7
  notices:
    - 'links.csv, row 3, column arrive_h: does not fit the travel time of 2.02 h, which is
      used; to use the arrival, empty that cell'
  links:
    - A > B freight cost_per_t=1 time_h=26.01 slot=5..5
    - B > C freight cost_per_t=1 time_h=2.02 slot=5..5
    - C > D freight cost_per_t=1 time_h=9 slot=5..5

faults of departures:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,depart_until_h,every_h,days|A,B,1,inf,,,|A,C,1,,5,,|A,D,1,,,24,|A,E,1,,,,Mon|A,F,1,5,4,,|A,G,1,5,,0.01,|A,H,1,soon,5,,
  faults:
    - 'links.csv, row 8, column depart_from_h: ''soon'' is not a number; write one such as
      12.5, or a time such as Mon 18:00 or 2026-03-31 18:00'
    - 'links.csv, row 2, column depart_from_h: a departure cannot be inf; for no timetable,
      empty it'
    - 'links.csv, row 3, column depart_from_h: the departure is missing; enter one'
    - 'links.csv, row 4, column depart_from_h: the departure is missing; enter one'
    - 'links.csv, row 5, column depart_from_h: the departure is missing; enter one'
    - 'links.csv, row 6, column depart_until_h: the slot closes before it opens; correct it'
    - 'links.csv, row 7, column every_h: is under a minute; for no timetable, empty the departure'

faults of days:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,depart_until_h,every_h,days|A,B,1,24,,,Mon|A,C,1,Wed
      06:00,,,Mon Tue|A,D,1,06:00,,24,Mon|A,E,1,06:00,Tue 07:00,,Mon Tue|A,F,1,06:00,,,often
  notices:
    - 'links.csv, row 6, column depart_from_h: 06:00 and its like are read as every day; for
      a single departure, put 0 under every_h'
    - 'links.csv, row 1, column depart_from_h: plain hours count from Monday 00:00, so 48
      is Wed 00:00 and 18.30 is 18:18; write Mon 18:30 to be sure'
  faults:
    - 'links.csv, row 6, column days: ''often'' are no days; write them as Mon-Fri, Mon Thu
      or 1111100'
    - 'links.csv, row 2, column depart_from_h: beside days, write a time of day such as 18:00'
    - 'links.csv, row 3, column depart_from_h: is a Wed, and the days are Mon Tue; write the
      time of day alone, or correct one'
    - 'links.csv, row 4, column every_h: days of operation repeat every week; empty this cell'
    - 'links.csv, row 5, column depart_until_h: beside several days, write a time of day such
      as 06:00, or 06:00+1'

faults of arrivals:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,every_h,arrive_h|A,B,1,5,0,4|A,C,1,5,0,inf|A,D,1,06:00,0,06:00|A,E,1,,,5
  notices:
    - 'links.csv, row 1, column depart_from_h: plain hours count from Monday 00:00, so 48
      is Wed 00:00 and 18.30 is 18:18; write Mon 18:30 to be sure'
  faults:
    - 'links.csv, row 2, column arrive_h: the arrival is before the departure; correct it'
    - 'links.csv, row 3, column arrive_h: an arrival cannot be inf; to close the link, delete
      its row'
    - 'links.csv, row 4, column arrive_h: is the departure''s own time; for a day later, add
      +1'
    - 'links.csv, row 5, column depart_from_h: the departure is missing; enter one'

a dated arrival without a dated departure:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,every_h,arrive_h|A,B,1,06:00,24,2026-03-31
      08:00
  faults:
    - 'links.csv, row 2, column arrive_h: is a date, and the departure is not; give both or
      neither one'

days without a column of departures:
  files:
    links.csv: from,to,cost_per_t,days|A,B,1,3
  notices:
    - 'links.csv: ignored column(s): days; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1, column days: cannot be read, as there is no column depart_from_h; remove
      it, or add --column days=ignore'

dates:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,every_h,arrive_h|A,B,1,2026-04-02 18:00,48,2026-04-03
      06:30|B,C,1,Mon 06:00,168,Mon 07:00|C,D,1,06:00,12,07:00+1
    shipments.csv: origin,destination,tons,release_h,earliest_h,latest_h|A,B,1,2026-04-01
      08:00,2026-04-02 00:00,2026-04-04 12:00
  links:
    - A > B freight cost_per_t=1 time_h=12.5 slot=42..42 every_h=48
    - B > C freight cost_per_t=1 time_h=1 slot=126..126 every_h=168
    - C > D freight cost_per_t=1 time_h=25 slot=6..6 every_h=12
  clock:
    - date from 2026-04-01 00:00:00
  shipments:
    - id=1 origin=A destination=B tons=1 earliest_h=24 latest_h=84 release_h=8

dates without times:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,tons,latest_h|A,B,1,2026-04-03|A,B,1,2026-04-01|A,B,1,inf
  notices:
    - 'shipments: one without a release_h is ready at 2026-04-01 00:00; enter one to change that'
  clock:
    - date from 2026-04-01 00:00:00
  shipments:
    - id=1 origin=A destination=B tons=1 latest_h=72
    - id=2 origin=A destination=B tons=1 latest_h=24
    - id=3 origin=A destination=B tons=1

dates and plain hours:
  files:
    links.csv: from,to,cost_per_t,depart_from_h|A,B,1,5
    shipments.csv: origin,destination,tons,latest_h|A,B,1,2026-04-03 12:00
  notices:
    - 'shipments: one without a release_h is ready at 2026-04-03 00:00; enter one to change
      that'
  faults:
    - 'links.csv, row 1, column depart_from_h: has plain hours, and shipments.csv, row 2,
      column latest_h a date; use one form'

among dates, what needs one:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,depart_until_h,every_h|A,B,1,Tue 06:00,,336|A,B,1,06:00,,7|A,B,1,06:00,,0|A,B,1,06:00,inf,24|A,B,1,06:00,,8
    shipments.csv: origin,destination,tons,release_h,latest_h|A,B,1,2026-04-01 08:00,Fri 12:00
  faults:
    - 'links.csv, row 2, column depart_from_h: shipments.csv, row 2, column release_h is a
      date, so this needs one too; only a departure that is the same every day or week can
      do without'
    - 'links.csv, row 3, column depart_from_h: shipments.csv, row 2, column release_h is a
      date, so this needs one too; only a departure that is the same every day or week can
      do without'
    - 'links.csv, row 4, column depart_from_h: shipments.csv, row 2, column release_h is a
      date, so this needs one too; only a departure that is the same every day or week can
      do without'
    - 'links.csv, row 5, column depart_from_h: shipments.csv, row 2, column release_h is a
      date, so this needs one too; only a departure that is the same every day or week can
      do without'
    - 'shipments.csv, row 2, column latest_h: shipments.csv, row 2, column release_h is a
      date, so this needs one too; only a departure that is the same every day or week can
      do without'

plain hours among weekdays:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,tons,release_h,latest_h|A,B,1,30,Mon 06:00
  notices:
    - 'shipments.csv, row 1, column release_h: plain hours count from Monday 00:00, so 48
      is Wed 00:00 and 18.30 is 18:18; write Mon 18:30 to be sure'
  shipments:
    - id=1 origin=A destination=B tons=1 latest_h=174 release_h=30
  clock:
    - week from hour 0

a time of day as a deadline:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,tons,release_h,latest_h|A,B,1,Mon 05:00,06:00|A,B,1,Tue
      08:00,06:00|A,B,1,Wed 08:00,06:00
  notices:
    - 'shipments.csv, row 3, column latest_h: 06:00 and its like are read as the first such
      time after the release; write Tue 06:00 to be sure'
  shipments:
    - id=1 origin=A destination=B tons=1 latest_h=6 release_h=5
    - id=2 origin=A destination=B tons=1 latest_h=54 release_h=32
    - id=3 origin=A destination=B tons=1 latest_h=78 release_h=56

a period without a column of departures:
  files:
    links.csv: from,to,cost_per_t,every_h|A,B,1,3
  notices:
    - 'links.csv: ignored column(s): every_h; --column HEADER=FIELD reads one'
  faults:
    - 'links.csv, row 1, column every_h: cannot be read, as there is no column depart_from_h;
      remove it, or add --column every_h=ignore'

a minute apart is close enough:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,time_h,arrive_h|A,B,1,5,2.016,7|B,C,1,5,1.984,7
  links:
    - A > B freight cost_per_t=1 time_h=2.016 slot=5..5
    - B > C freight cost_per_t=1 time_h=1.984 slot=5..5

parts of a second are kept in plain hours:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,every_h|A,B,1,5.0001,0|B,C,1,Mon 06:00,0
  notices:
    - 'links.csv, row 1, column depart_from_h: plain hours count from Monday 00:00, so 48
      is Wed 00:00 and 18.30 is 18:18; write Mon 18:30 to be sure'
  links:
    - A > B freight cost_per_t=1 slot=5.0001..5.0001
    - B > C freight cost_per_t=1 slot=6..6

a half hour as the period:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,every_h|A,B,1,00:10,0.5
    shipments.csv: origin,destination,tons,release_h|A,B,1,2026-04-01 08:00
  links:
    - A > B freight cost_per_t=1 slot=0.16666667..0.16666667 every_h=0.5

an arrival in plain hours keeps parts of a second:
  files:
    links.csv: from,to,cost_per_t,depart_from_h,arrive_h|A,B,1,5,6.0001
  links:
    - A > B freight cost_per_t=1 time_h=1.0001 slot=5..5
