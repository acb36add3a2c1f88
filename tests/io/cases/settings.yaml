# The user's answers, as keywords and in a settings file.
# tests/io/test_cases.py explains the keys.

a folder's settings:
  files:
    links.csv: from,to,x|A,B,10|B,C,7|C,D,1
    shipments.csv: from,to,TEU|A,B,2
    modalshift.toml: one_way = true|tons_per_teu = 10|no_link = [7.0, Infinity]|close = ["C,D"]|set
      = ["links.A,B.cost_per_t=+10%"]|column = {x = "cost_per_t"}
  notices:
    - 'modalshift.toml: applies --set links.A,B.cost_per_t=+10% --close C,D'
    - 'links.csv, row 1, column x: names no unit, and is read as money per ton; otherwise give
      a unit such as ''per t'' or ''per kg'' in --unit x=UNIT'
    - 'shipments.csv, row 1, column TEU: converted from teu to tons (x 10)'
  links:
    - A > B freight cost_per_t=11
  shipments:
    - id=1 origin=A destination=B tons=20

keywords come after the settings:
  files:
    links.csv: from,to,x|A,B,10|B,C,7|C,D,8|D,E,1
    shipments.csv: from,to,TEU|A,B,2
    modalshift.toml: tons_per_teu = 10|no_link = [7.0]|set = ["links.A,B.cost_per_t=3"]|column
      = {x = "time_h"}
  flags:
    column:
      x: cost_per_t
    tons_per_teu: 12
    no_link:
      - 8
    set: links.A,B.cost_per_t=+100%
    close: D,E
  notices:
    - 'modalshift.toml: applies --set links.A,B.cost_per_t=3'
    - 'links.csv, row 1, column x: names no unit, and is read as money per ton; otherwise give
      a unit such as ''per t'' or ''per kg'' in --unit x=UNIT'
    - 'shipments.csv, row 1, column TEU: converted from teu to tons (x 12)'
  links:
    - A - B freight cost_per_t=6
  shipments:
    - id=1 origin=A destination=B tons=24

a file's own settings come first:
  files:
    a.2025.csv: from,to,cost_per_t|A,B,10
    a.2025.csv.modalshift.toml: one_way = true
    a.modalshift.toml: one_way = false
  path: a.2025.csv
  links:
    - A > B freight cost_per_t=10

settings for files that start alike:
  files:
    a.2025.csv: from,to,cost_per_t|A,B,10
    a.modalshift.toml: one_way = true
    modalshift.toml: one_way = false
  path: a.2025.csv
  links:
    - A > B freight cost_per_t=10

settings under a file's first name:
  files:
    a.csv: from,to,cost_per_t|A,B,10
    a.modalshift.toml: one_way = true
  path: a.csv
  links:
    - A > B freight cost_per_t=10

settings for every file of a folder:
  files:
    a.2025.csv: from,to,cost_per_t|A,B,10
    modalshift.toml: one_way = true
  path: a.2025.csv
  links:
    - A > B freight cost_per_t=10

an unknown setting:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    modalshift.toml: oneway = true
  faults:
    - 'net/modalshift.toml: unknown setting ''oneway''; did you mean ''one_way''?'

one_way is true or false:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    one_way: 'yes'
  faults:
    - one_way takes true or false, not yes

a TEU weighs something:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    tons_per_teu: 0
  faults:
    - the tons per TEU must be above 0, not 0

a filler is a number:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    no_link: none
  faults:
    - tons_per_teu and no_link take numbers; column, unit, table, header and set take pairs

an answer needs an equals sign:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    unit:
      - km
  faults:
    - '--unit km: write it as HEADER=UNIT'

an unknown field:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    column:
      x: cost_per_tt
  faults:
    - unknown field 'cost_per_tt'; did you mean 'cost_per_t'?

an unknown role:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    table:
      x: 'mode: '
  faults:
    - unknown role 'mode:'; did you mean 'modes'?

an unknown encoding:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    encoding: klingon
  faults:
    - unknown encoding 'klingon'; name a codec such as cp1251 or shift_jis

no such file:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  path: edges.csv
  faults:
    - 'net/edges.csv: no such folder or file'

the words for yes in the policy:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - policy.fixed_routes=1
  policy:
    - fixed_routes=1

true in the policy:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - policy.fixed_routes=TRUE
  policy:
    - fixed_routes=1

no in the policy:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - policy.fixed_routes=no
  policy:
    - ''

false in the policy:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    set:
      - policy.fixed_routes=false
  policy:
    - ''
