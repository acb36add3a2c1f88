# What each file and sheet is taken for, and what is said of those that are not read.
# tests/io/test_cases.py explains the keys.

by name:
  files:
    edges.csv: from,to,cost_per_t|A,B,10
    orders.csv: origin,destination,tons|A,B,1
    about.txt: Made up.
    modes.csv: mode|road
  roles:
    - modes.csv / modes / its name
    - edges.csv / links / its name
    - orders.csv / shipments / its name
    - about.txt / about / its name

by a usual name:
  files:
    lanes.csv: from,to,cost_per_t|A,B,10
    Order list.csv: origin,destination,tons|A,B,1
    handling.csv: site,staff|A,3
  notices:
    - 'handling.csv: ignored, as its name is no table''s; to read it, add --table handling=ROLE'
  roles:
    - lanes.csv / links / its name, and its columns
    - Order list.csv / shipments / its name, and its columns
    - handling.csv / ignore / its name is no table's

by the name of a mode:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3
    Rail_links.csv: from,to,distance_km|A,B,10
    road distances.csv: from,to,distance_km|B,C,5
  roles:
    - modes.csv / modes / its name
    - Rail_links.csv / mode:rail / it is named after a mode in the modes table
    - road distances.csv / mode:road / it is named after a mode in the modes table
    - transfers.csv / transfers / its name
  links:
    - A - B rail distance_km=10 cost_per_t=10
    - B - C road distance_km=5 cost_per_t=10

by contents:
  files:
    network.csv: from,to,mode,cost_per_t|A,B,road,1
  notices:
    - 'network.csv: is read as links, as its headers name two ends, and a distance or a cost;
      if not, add --table network=ignore'
  roles:
    - network.csv / links / its headers name two ends, and a distance or a cost
  links:
    - A - B road cost_per_t=1

a wide table by contents:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    data.csv: from,to,road_km|A,B,1
  notices:
    - 'data.csv: is read as links, as its headers name two ends, and a mode''s distances;
      if not, add --table data=ignore'
  roles:
    - modes.csv / modes / its name
    - data.csv / links / its headers name two ends, and a mode's distances

a mode by its file's name:
  files:
    feeder_links.csv: from,to,cost_per_t|A,B,10
  notices:
    - 'feeder_links.csv: is read as the links of a mode ''feeder'', which only its name gives;
      if it is something else, add --table feeder_links=ROLE'
  roles:
    - feeder_links.csv / mode:feeder / its headers name two ends, and a distance or a cost;
      only its name gives the mode
  links:
    - A - B feeder cost_per_t=10

the only table of the only mode:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    data.csv: from,to,distance_km|A,B,10
  notices:
    - 'data.csv: is read as links, as its headers name two ends, and a distance or a cost;
      if not, add --table data=ignore'
  roles:
    - modes.csv / modes / its name
    - data.csv / links / its headers name two ends, and a distance or a cost

two tables of the only mode:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    north.csv: from,to,distance_km|A,B,10
    south.csv: from,to,distance_km|A,B,10
  faults:
    - 'north.csv: looks like links, and is named after no listed mode; to read it, add --table
      north=mode:MODE, or else --table north=ignore'
    - 'south.csv: looks like links, and is named after no listed mode; to read it, add --table
      south=mode:MODE, or else --table south=ignore'

a table named after no listed mode:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    trucks.csv: from,to,distance_km|A,B,10
    rial.csv: from,to,distance_km|A,B,10
  faults:
    - 'rial.csv: looks like links, and is named after no listed mode; to read it, add --table
      rial=mode:MODE, or else --table rial=ignore'
    - 'trucks.csv: looks like links, and is named after no listed mode; to read it, add --table
      trucks=mode:MODE, or else --table trucks=ignore'

a table that names no mode:
  files:
    network.csv: from,to,mode,cost_per_t|A,B,road,1
    extra.csv: from,to,cost_per_t|A,B,10
  notices:
    - 'network.csv: is read as links, as its headers name two ends, and a distance or a cost;
      if not, add --table network=ignore'
  faults:
    - 'extra.csv: looks like links, and names no mode; to read it, add --table extra=mode:MODE,
      or else --table extra=ignore'

a mode's table beside one that names modes:
  files:
    network.csv: from,to,mode,cost_per_t|A,B,rail,1
    rail.csv: from,to,cost_per_t|A,B,10
  notices:
    - 'network.csv: is read as links, as its headers name two ends, and a distance or a cost;
      if not, add --table network=ignore'
    - 'rail.csv: is read as the links of a mode ''rail'', which only its name gives; if it
      is something else, add --table rail=ROLE'
  roles:
    - network.csv / links / its headers name two ends, and a distance or a cost
    - rail.csv / mode:rail / its headers name two ends, and a distance or a cost; only its
      name gives the mode

more links beside a mode's:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    road.csv: from,to,distance_km|A,B,10
    network.csv: from,to,mode,distance_km|A,B,rail,1
  faults:
    - 'network.csv: may be more links; to read it, add --table network=links, or else --table
      network=ignore'

a doubtful table waits while a mode has links:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    road.csv: from,to,distance_km|A,B,10
    march.csv: from,to,tons,cost_per_t|A,B,1,1
  notices:
    - 'march.csv: ignored, as its name is no table''s; it looks like shipments (it has a column
      tons); to read it, add --table march=shipments'
  roles:
    - modes.csv / modes / its name
    - road.csv / mode:road / it is named after a mode in the modes table
    - march.csv / ignore / its name is no table's

links that look like shipments:
  files:
    march.csv: from,to,tons,cost_per_t|A,B,1,1
  faults:
    - 'march.csv: looks like shipments, as it has a column tons; say which it is with --table
      march=shipments, --table march=mode:MODE or --table march=ignore'
  roles:
    - march.csv / undecided / looks like shipments, as it has a column tons

links that are called flows:
  files:
    flows.csv: from,to,mode,cost_per_t|A,B,road,1
  faults:
    - 'flows.csv: looks like shipments, as it is called ''flows''; say which it is with --table
      flows=shipments, --table flows=links or --table flows=ignore'

a column of tons in a network:
  files:
    network.csv: from,to,mode,tons,cost_per_t|A,B,road,1,1
  notices:
    - 'network.csv: is read as links, as its headers name two ends, and a distance or a cost;
      if not, add --table network=ignore'
    - 'network.csv: ignored column(s): tons; --column HEADER=FIELD reads one'
  roles:
    - network.csv / links / its headers name two ends, and a distance or a cost

links that look like transfers:
  files:
    changes.csv: from,to,cost_per_t|road,rail,1
  faults:
    - 'changes.csv: looks like transfers, as its ends are modes; say which it is with --table
      changes=transfers, --table changes=mode:MODE or --table changes=ignore'

a matrix that looks like transfers:
  files:
    modes.csv: mode,cost_per_tkm|van,1|mule,1
    changes.csv: ',van,mule|van,0,2|mule,2,0'
  faults:
    - 'changes.csv: looks like transfers, as its labels are modes; say which it is with --table
      changes=transfers, --table changes=mode:MODE or --table changes=ignore'

a matrix that looks like shipments:
  files:
    y2030.csv: tons,A,B|A,0,2|B,2,0
  faults:
    - 'y2030.csv: looks like shipments, as it is a matrix of tons; say which it is with --table
      y2030=shipments, --table y2030=mode:MODE or --table y2030=ignore'

a matrix that is no table of ours:
  files:
    co2.csv: ',A,B|A,0,2|B,2,0'
  faults:
    - 'co2.csv: cannot be read as links, as it is a matrix of emissions; give the figures
      in km, or leave it out with --table co2=ignore'

a rectangle of distances by contents:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    data.csv: km,X,Y|P,5,2
  notices:
    - 'data.csv: is read as links, as labels stand along its top and others down its side,
      over figures; if not, add --table data=ignore'
    - 'data.csv: is read as a matrix from P to X, Y'
    - 'data.csv: no pair is given twice, so all are two-way; --one-way changes that'
  roles:
    - modes.csv / modes / its name
    - data.csv / links / labels stand along its top and others down its side, over figures

a rectangle of nothing in particular:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    data.csv: ',X,Y|P,5,2'
  notices:
    - 'data.csv: ignored, as its name is no table''s; to read it, add --table data=ROLE'
  faults:
    - 'net: there is no table named links, and no list or matrix named after a mode; if they are
      in data.csv, add --table NAME=links'

no table at all:
  files:
    about.txt: Made up.
  faults:
    - 'net: there is no table named links, and no list or matrix named after a mode; add one
      (modalshift init writes an example)'

several tables, and no links:
  files:
    a.csv: x,y|p,q
    b.csv: x,y|p,q
  notices:
    - 'a.csv: ignored, as its name is no table''s; to read it, add --table a=ROLE'
    - 'b.csv: ignored, as its name is no table''s; to read it, add --table b=ROLE'
  faults:
    - 'net: there is no table named links, and no list or matrix named after a mode; if they are
      in a.csv, b.csv, add --table NAME=links'

no table that can be read:
  files:
    graph.graphml: <graphml/>
  notices:
    - 'graph.graphml: ignored, as it is GraphML, which modalshift does not read; export its
      edges as CSV, as networkx.to_pandas_edgelist(graph).to_csv(...) does'
  faults:
    - 'net: there is no table named links, and no list or matrix named after a mode; graph.graphml
      is GraphML, which modalshift does not read; export its edges as CSV, as networkx.to_pandas_edgelist(graph).to_csv(...)
      does'

links that cannot be read:
  files:
    links.graphml: <graphml/>
  faults:
    - 'links.graphml: is GraphML, which modalshift does not read; export its edges as CSV,
      as networkx.to_pandas_edgelist(graph).to_csv(...) does'
  roles:
    - links.graphml / links / its name

shipments that cannot be read:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.xml: <a/>
  faults:
    - 'shipments.xml: is XML, which modalshift does not read; export its tables as CSV; or
      add --table shipments=ignore'

two files for one table:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    orders.csv: origin,destination,tons|A,B,1
    shipments.csv: origin,destination,tons|A,B,1
  faults:
    - 'shipments.csv: orders.csv holds the shipments table too; leave one out with --table
      NAME=ignore'

two files of links:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    edges.csv: from,to,cost_per_t|A,B,10
  faults:
    - 'links.csv: edges.csv holds the links table too; leave one out with --table NAME=ignore,
      or read both with --table links=links'

two files of one name:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,tons|A,B,1
    shipments.json: '[{"from": "A", "to": "B", "tons": 1}]'
  notices:
    - 'shipments.json: ignored, as shipments.csv is read as shipments; to read this one instead,
      add --table shipments.json=shipments'

links that the user adds:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    more.csv: from,to,cost_per_t|B,C,1
  flags:
    table:
      more: links
  notices:
    - 'links.csv: is read as links, beside more.csv; to leave it out, add --table links=ignore'
  links:
    - A - B freight cost_per_t=10
    - B - C freight cost_per_t=1
  roles:
    - links.csv / links / its name
    - more.csv / links / --table says so

a mode that is not listed:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    data.csv: from,to,distance_km|A,B,10
  flags:
    table:
      data: mode:raod
  faults:
    - '--table data=mode:raod: unknown mode ''raod''; did you mean ''road''?'

an unknown ending:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.bak: origin,destination,tons|A,B,1
  notices:
    - 'shipments.bak: ignored, as its ending is no table''s; to read it, add --table shipments=ROLE'

an unknown ending, by the user's word:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.bak: origin,destination,tons|A,B,1
  flags:
    table:
      shipments.bak: shipments
  shipments:
    - id=1 origin=A destination=B tons=1

an answer for no file:
  files:
    links.csv: from,to,cost_per_t|A,B,10
  flags:
    table:
      linsk: links
    header:
      x: from,to
  faults:
    - '--table linsk=links: unknown file or sheet ''linsk''; did you mean ''links''?'
    - '--header x=from,to: unknown file or sheet ''x''; use one of: links'

what unread tables look like:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    a.csv: origin,destination,tons|A,B,1
    b.csv: city,investment|A,1
    c.csv: scenario,probability|wet,1
    d.csv: mode,cost_per_tkm|road,2
    e.csv: city,latitude,longitude|A,1,1
    f.csv: tons,X,Y|A,1,2
    g.csv: shipment,leg,from,to,transport_cost|1,1,A,B,5
    h.csv: city,size|A,1
    i.csv: ''
    j.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
    trucks.csv: from,to,cost_per_t|A,B,10
  notices:
    - 'a.csv: ignored, as its name is no table''s; it looks like shipments (its headers name origin,
      destination, tons); to read it, add --table a=shipments'
    - 'd.csv: ignored, as its name is no table''s; to read it, add --table d=ROLE'
    - 'e.csv: ignored, as its name is no table''s; it looks like cities (its headers name city,
      latitude, longitude); to read it, add --table e=cities'
    - 'f.csv: ignored, as its name is no table''s; it looks like shipments (it is a matrix of
      tons); to read it, add --table f=shipments'
    - 'g.csv: ignored, as it is a saved plan'
    - 'h.csv: ignored, as its name is no table''s; to read it, add --table h=ROLE'
    - 'j.csv: ignored, as its name is no table''s; it looks like links (its headers name two ends,
      and a distance or a cost); to read it, add --table j=links'
  roles:
    - links.csv / links / its name
    - a.csv / ignore / its name is no table's
    - b.csv / ignore / its name is no table's
    - c.csv / ignore / its name is no table's
    - d.csv / ignore / its name is no table's
    - e.csv / ignore / its name is no table's
    - f.csv / ignore / its name is no table's
    - g.csv / ignore / it is a saved plan
    - h.csv / ignore / its name is no table's
    - j.csv / ignore / its name is no table's
    - trucks.csv / ignore / its name is no table's
  faults:
    - 'b.csv: looks like terminals; add --table b=terminals, or --table b=ignore'
    - 'c.csv: looks like scenarios; add --table c=scenarios, or --table c=ignore'
    - 'trucks.csv: may be more links, beside links.csv; add --table trucks=mode:MODE, or add --table
      trucks=ignore'

another table of shipments:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,tons|A,B,1
    march.csv: origin,destination,tons|A,B,1
  faults:
    - 'march.csv: may be more shipments, beside shipments.csv; join the two, or add --table march=ignore'

a mode's table beside all links:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    links.csv: from,to,mode,distance_km|A,B,road,1
    railways.csv: from,to,distance_km|A,B,10
    data.xlsx:
      road: from,to,distance_km|A,B,10
  notices:
    - 'data.xlsx, sheet road: ignored, as the network is in other tables; it looks like links
      (its headers name two ends, and a distance or a cost); to read it, add --table data.xlsx:road=mode:MODE'
  faults:
    - 'railways.csv: may be more links, beside links.csv; add --table railways=mode:MODE, or add
      --table railways=ignore'

twelve notices, and one for the rest:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    x00.mat: ''
    x01.mat: ''
    x02.mat: ''
    x03.mat: ''
    x04.mat: ''
    x05.mat: ''
    x06.mat: ''
    x07.mat: ''
    x08.mat: ''
    x09.mat: ''
    x10.mat: ''
    x11.mat: ''
    x12.mat: ''
    x13.mat: ''
  notices:
    - 'x00.mat: ignored, as it is a MATLAB file, which modalshift does not read; export its
      tables as CSV'
    - 'x01.mat: ignored, as it is a MATLAB file, which modalshift does not read; export its
      tables as CSV'
    - 'x02.mat: ignored, as it is a MATLAB file, which modalshift does not read; export its
      tables as CSV'
    - 'x03.mat: ignored, as it is a MATLAB file, which modalshift does not read; export its
      tables as CSV'
    - 'x04.mat: ignored, as it is a MATLAB file, which modalshift does not read; export its
      tables as CSV'
    - 'x05.mat: ignored, as it is a MATLAB file, which modalshift does not read; export its
      tables as CSV'
    - 'x06.mat: ignored, as it is a MATLAB file, which modalshift does not read; export its
      tables as CSV'
    - 'x07.mat: ignored, as it is a MATLAB file, which modalshift does not read; export its
      tables as CSV'
    - 'x08.mat: ignored, as it is a MATLAB file, which modalshift does not read; export its
      tables as CSV'
    - 'x09.mat: ignored, as it is a MATLAB file, which modalshift does not read; export its
      tables as CSV'
    - 'x10.mat: ignored, as it is a MATLAB file, which modalshift does not read; export its
      tables as CSV'
    - 'x11.mat: ignored, as it is a MATLAB file, which modalshift does not read; export its
      tables as CSV'
    - 'net: also ignored: x12.mat, x13.mat; modalshift check says why'

one file:
  files:
    march.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,tons|A,B,1
  path: march.csv
  roles:
    - march.csv / links / it is the only table

one file that is not links:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.csv: origin,destination,tons|A,B,1
  path: shipments.csv
  faults:
    - 'net/shipments.csv: give the folder that holds this table, or a file of links'

one workbook:
  files:
    a.xlsx:
      links: from,to,cost_per_t|A,B,10
      Orders: origin,destination,tons|A,B,1
      Notes: Made up.
  path: a.xlsx
  roles:
    - a.xlsx, sheet links / links / its name
    - a.xlsx, sheet Orders / shipments / its name
    - a.xlsx, sheet Notes / about / its name

a workbook's name goes to the sheet that suits it:
  files:
    links.xlsx:
      Cover: Made in May
      Data: from,to,cost_per_t|A,B,10
      shipments: origin,destination,tons|A,B,1
  notices:
    - 'links.xlsx, sheet Cover: ignored, as its name is no table''s; to read it, add --table
      links.xlsx:Cover=ROLE'
  roles:
    - links.xlsx, sheet Data / links / its name
    - links.xlsx, sheet shipments / shipments / its name
    - links.xlsx, sheet Cover / ignore / its name is no table's

a workbook of links with a sheet for each mode:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3
    links.xlsx:
      road: from,to,distance_km|A,B,10
      rail: from,to,distance_km|A,B,10
  roles:
    - modes.csv / modes / its name
    - links.xlsx, sheet road / mode:road / it is named after a mode in the modes table
    - links.xlsx, sheet rail / mode:rail / it is named after a mode in the modes table
    - transfers.csv / transfers / its name

a second sheet of links:
  files:
    modes.csv: mode,cost_per_tkm|road,2|rail,1
    links.xlsx:
      North: from,to,mode,distance_km|A,B,road,1
      South: from,to,distance_km|A,B,10
  faults:
    - 'links.xlsx, sheet South: may be more links, beside links.xlsx, sheet North; add --table
      links.xlsx:South=mode:MODE, or add --table links.xlsx:South=ignore'
  roles:
    - modes.csv / modes / its name
    - links.xlsx, sheet North / links / its name
    - links.xlsx, sheet South / ignore / its name is no table's

a workbook's only sheet has a telling name:
  files:
    data.xlsx:
      links: from,to,cost_per_t|A,B,10
  roles:
    - data.xlsx, sheet links / links / its name

a file comes before a sheet:
  files:
    shipments.csv: origin,destination,tons|A,B,1
    data.xlsx:
      links: from,to,cost_per_t|A,B,10
      shipments: origin,destination,tons|A,B,1
  notices:
    - 'data.xlsx, sheet shipments: ignored, as shipments.csv is read as shipments; to read
      this one instead, add --table data.xlsx:shipments=shipments'
  roles:
    - data.xlsx, sheet links / links / its name
    - shipments.csv / shipments / its name
    - data.xlsx, sheet shipments / ignore / shipments.csv is read as shipments

a sheet lists the modes:
  files:
    links.xlsx:
      links: from,to,distance_km|A,B,10
      modes: mode,cost_per_tkm|road,2
  roles:
    - links.xlsx, sheet modes / modes / its name
    - links.xlsx, sheet links / links / its name

a workbook that is not needed:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    old.xlsx:
      links: from,to,cost_per_t|A,B,10
      terminals: gate,opens|North,early
  notices:
    - 'old.xlsx, sheet links: ignored, as the network is in other tables; it looks like links
      (its headers name two ends, and a distance or a cost); to read it, add --table old.xlsx:links=mode:MODE'
    - 'old.xlsx, sheet terminals: ignored, as it lacks some columns; to read it, add --table old.xlsx:terminals=ROLE'

a sheet by the user's word:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    old.xlsx:
      links: from,to,cost_per_t|A,B,10
      March: A,B,5
  flags:
    table:
      March: shipments
    header:
      old:March: from,to,tons
  notices:
    - 'old.xlsx, sheet links: ignored, as other tables hold the links; to read it too, add
      --table old.xlsx:links=links'
  roles:
    - links.csv / links / its name
    - old.xlsx, sheet March / shipments / --table says so
    - old.xlsx, sheet links / ignore / other tables hold the links
  shipments:
    - id=1 origin=A destination=B tons=5

a saved report:
  files:
    network.csv: from,to,mode,cost_per_t|A,B,road,10|B,C,rail,20
    transfers.csv: from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,1,2,3
    out.xlsx:
      summary: a
      settings: a
      notices: a
      links: from,to,cost_per_t|A,B,10
  notices:
    - 'network.csv: is read as links, as its headers name two ends, and a distance or a cost;
      if not, add --table network=ignore'
    - 'out.xlsx: ignored, as it is a saved report'
  roles:
    - network.csv / links / its headers name two ends, and a distance or a cost
    - transfers.csv / transfers / its name
    - out.xlsx / ignore / it is a saved report

points that the links name:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    ports.json: '[{"type": "Feature", "id": "A", "geometry": {"type": "Point", "coordinates":
      [8.5, 50]}}]'
  notices:
    - 'ports.json: no coordinates for 1 of the linked cities (B); check the spelling in both
      tables, or name the right column with --column HEADER=city'
  roles:
    - links.csv / links / its name
    - ports.json / cities / its features are points that the links name
  places:
    - A latitude, longitude = 50, 8.5

points that the links do not name:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    ports.json: '[{"type": "Feature", "id": "Z", "geometry": {"type": "Point", "coordinates":
      [8.5, 50]}}]'
  notices:
    - 'ports.json: ignored, as its name is no table''s; it looks like cities (its headers name
      longitude, latitude, city); to read it, add --table ports=cities'
  roles:
    - links.csv / links / its name
    - ports.json / ignore / its name is no table's
  places: []

an unknown ending while links are missing:
  files:
    network.bak: from,to,cost_per_t|A,B,10
  notices:
    - 'network.bak: ignored, as its ending is no table''s; to read it, add --table network=ROLE'
  faults:
    - 'net: there is no table named links, and no list or matrix named after a mode; add one
      (modalshift init writes an example)'

notes in a workbook that is not needed:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    old.xlsx:
      Notes: Made up.
      x: a,b
  notices:
    - 'old.xlsx, sheet x: ignored, as its name is no table''s; to read it, add --table old=ROLE'

a sheet that the user names in none of the files:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    a.xlsx:
      March: origin,destination,tons|A,B,1
    b.csv: origin,destination,tons|A,B,1
  flags:
    table:
      March: shipments
  notices:
    - 'b.csv: ignored, as its name is no table''s; it looks like shipments (its headers name origin,
      destination, tons); to read it, add --table b=shipments'
  roles:
    - links.csv / links / its name
    - a.xlsx, sheet March / shipments / --table says so
    - b.csv / ignore / its name is no table's

many tables, and no links:
  files:
    a.csv: x|p
    b.csv: x|p
    c.csv: x|p
    d.csv: x|p
    e.csv: x|p
    f.csv: x|p
    g.csv: x|p
  notices:
    - 'a.csv: ignored, as its name is no table''s; to read it, add --table a=ROLE'
    - 'b.csv: ignored, as its name is no table''s; to read it, add --table b=ROLE'
    - 'c.csv: ignored, as its name is no table''s; to read it, add --table c=ROLE'
    - 'd.csv: ignored, as its name is no table''s; to read it, add --table d=ROLE'
    - 'e.csv: ignored, as its name is no table''s; to read it, add --table e=ROLE'
    - 'f.csv: ignored, as its name is no table''s; to read it, add --table f=ROLE'
    - 'g.csv: ignored, as its name is no table''s; to read it, add --table g=ROLE'
  faults:
    - 'net: there is no table named links, and no list or matrix named after a mode; if they are
      in a.csv, b.csv, c.csv, d.csv, e.csv, f.csv and 1 more, add --table NAME=links'

a table that names no mode, beside lanes:
  files:
    lanes.csv: from,to,mode,cost_per_t|A,B,road,1
    extra.csv: from,to,cost_per_t|A,B,10
  faults:
    - 'extra.csv: looks like links, and names no mode; to read it, add --table extra=mode:MODE,
      or else --table extra=ignore'

a workbook named like a mode, without a modes table:
  files:
    rail.xlsx:
      Cover: Made in May
      distances: from,to,cost_per_t|A,B,10
  notices:
    - 'rail.xlsx, sheet distances: is read as the links of a mode ''rail'', which only its
      name gives; if it is something else, add --table rail=ROLE'
    - 'rail.xlsx, sheet Cover: ignored, as its name is no table''s; to read it, add --table
      rail.xlsx:Cover=ROLE'
  roles:
    - rail.xlsx, sheet distances / mode:rail / its headers name two ends, and a distance or
      a cost; only its name gives the mode
    - rail.xlsx, sheet Cover / ignore / its name is no table's

a file of links does not take a config beside it:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    config.csv: a,b|c,d
  path: links.csv

a file named link needs no config:
  files:
    link.csv: from,to,cost_per_t|A,B,10
  path: link.csv

a table named about holds no links:
  files:
    about.xlsx:
      links: from,to,cost_per_t|A,B,10
    edges.csv: from,to,cost_per_t|A,B,10
  flags:
    table:
      edges: links

a workbook that is ignored whole:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    shipments.xlsx:
      a: origin,destination,tons|A,B,1
      orders: origin,destination,tons|A,B,1
  flags:
    table:
      shipments: ignore
  roles:
    - links.csv / links / its name
    - shipments.xlsx, sheet Sheet / ignore / --table says so
    - shipments.xlsx, sheet a / ignore / --table says so
    - shipments.xlsx, sheet orders / ignore / --table says so

cities in another format:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    nodes.json: '[{"city": "A"}]'
  roles:
    - links.csv / links / its name
    - nodes.json / cities / its name

cities that lack their column:
  files:
    links.csv: from,to,cost_per_t|A,B,10
    nodes.csv: x1,y1|p,q
  notices:
    - 'nodes.csv: ignored column(s): x1, y1; --column HEADER=FIELD reads one'
    - 'nodes.csv: is read as cities; if it is not, add --table nodes=ignore'
  faults:
    - 'nodes.csv, row 1: there is no column city among x1, y1; add it, or name its header
      with --column HEADER=city'

a second sheet with one mode:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    links.xlsx:
      North: from,to,distance_km|A,B,10
      South: from,to,distance_km|A,B,10
  faults:
    - 'links.xlsx, sheet South: may be more links, beside links.xlsx, sheet North; add --table
      links.xlsx:South=mode:MODE, or add --table links.xlsx:South=ignore'

a sheet of another table is no second sheet:
  files:
    links.xlsx:
      North: from,to,cost_per_t|A,B,10
      March: from,to,tons,cost_per_t|A,B,1,1
  notices:
    - 'links.xlsx, sheet March: ignored, as its name is no table''s; it looks like shipments (it
      has a column tons); to read it, add --table links.xlsx:March=shipments'

a matrix that is called flows:
  files:
    flows.csv: ',A,B|A,0,2|B,2,0'
  faults:
    - 'flows.csv: looks like shipments, as it is called ''flows''; say which it is with --table
      flows=shipments, --table flows=mode:MODE or --table flows=ignore'

a matrix of distances that is called flows:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    flows.csv: km,A,B|A,0,2|B,2,0
  notices:
    - 'flows.csv: is read as links, as the same labels stand along its top and down its side,
      over figures; if not, add --table flows=ignore'
  roles:
    - modes.csv / modes / its name
    - flows.csv / links / the same labels stand along its top and down its side, over figures

a column of tons under a name for freight:
  files:
    rail_orders.csv: from,to,tons,cost_per_t|A,B,1,1
  faults:
    - 'rail_orders.csv: looks like shipments, as it has a column tons; say which it is with --table
      rail_orders=shipments, --table rail_orders=mode:MODE or --table rail_orders=ignore'

two files for one mode:
  files:
    modes.csv: mode,cost_per_tkm|road,2
    road.csv: from,to,distance_km|A,B,10
    road_links.csv: from,to,distance_km|A,B,10
  faults:
    - 'road_links.csv: road.csv holds the road table too; leave one out with --table NAME=ignore,
      or read both with --table road_links=mode:road'
