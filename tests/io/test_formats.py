"""JSON, maps, Parquet, and the formats of road networks."""

import json
import struct
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyogrio.raw
import pytest

from tests.files import cheapest, clean, contents, faults, links_of, read, save_folder, write

ROAD = "mode,cost_per_tkm|road,1"
LINK = {"from": "A", "to": "B", "cost_per_t": 10}
COORDINATES = {"A": (50.5, 8.25), "B": (51.0, 9.0)}
GMNS = "link_id,from_node_id,to_node_id,directed,length"
CONFIG = "long_length,speed|km,kph"


def feature(properties, kind, coordinates):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def point(y, x):
    return struct.pack("<BIdd", 1, 1, x, y)


def save_layer(path, columns, shapes, kind, **options):
    values = [
        np.array(own, object if isinstance(own[0], str) else None) for own in columns.values()
    ]
    shapes = np.array(shapes, object)
    pyogrio.raw.write(
        path, shapes, values, list(columns), geometry_type=kind, crs="EPSG:4326", **options
    )


@pytest.mark.parametrize("ending", ["json", "jsonl", "parquet"])
def test_a_folder_in_another_format(tmp_path, ending):
    folder = save_folder(tmp_path / "csv", clean())
    (tmp_path / "net").mkdir()
    for file in folder.iterdir():
        frame = pd.read_csv(file)
        target = tmp_path / "net" / f"{file.stem}.{ending}"
        if ending == "parquet":
            frame.to_parquet(target)
        else:
            frame.to_json(target, orient="records", lines=ending == "jsonl")
    problem, notices = read(tmp_path / "net")
    assert (contents(problem), notices) == (contents(read(folder)[0]), [])


def test_one_json_file_with_several_tables(tmp_path):
    graph = {
        "directed": True,
        "nodes": [{"id": city, "lat": y, "lon": x} for city, (y, x) in COORDINATES.items()],
        "edges": [{"source": {"id": "A"}, "target": {"id": "B"}, "cost_per_t": 1.200}],
    }
    (tmp_path / "graph.json").write_text(json.dumps(graph))
    problem, _ = read(tmp_path / "graph.json")
    assert (cheapest(problem, "A", "B"), cheapest(problem, "B", "A")) == (1.2, None)
    assert problem.network.coordinates == COORDINATES


@pytest.mark.parametrize("in_one_file", [True, False])
def test_geojson_points_give_the_coordinates(tmp_path, in_one_file):
    lines = [feature(LINK, "LineString", [[8.25, 50.5], [9, 51]])]
    points = [feature({"name": city}, "Point", [x, y]) for city, (y, x) in COORDINATES.items()]
    files = {"net": lines + points} if in_one_file else {"links": lines, "ports": points}
    for name, features in files.items():
        collection = {"type": "FeatureCollection", "features": features}
        (tmp_path / f"{name}.geojson").write_text(json.dumps(collection))
    for path in [tmp_path, *([tmp_path / "net.geojson"] if in_one_file else [])]:
        problem, _ = read(path)
        assert (cheapest(problem, "A", "B"), problem.network.coordinates) == (10, COORDINATES)


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_map_layers(tmp_path, ending):
    line = struct.pack("<BII4d", 1, 2, 2, 8.25, 50.5, 9, 51)
    points = [point(*place) for place in COORDINATES.values()]
    layers = {
        "edges": ({name: [value] for name, value in LINK.items()}, [line], "LineString"),
        "stations": ({"name": list(COORDINATES)}, points, "Point"),
    }
    for name, layer in layers.items():
        file = f"{name}.shp" if ending == "shp" else "net.gpkg"
        save_layer(tmp_path / file, *layer, layer=name)
    for path in [tmp_path, *tmp_path.glob("*.gpkg")]:
        problem, notices = read(path)
        assert (cheapest(problem, "A", "B"), problem.network.coordinates) == (10, COORDINATES)
        assert notices == []


def test_geoparquet_points(tmp_path):
    table = pa.table({"name": ["A", "B"], "geom": [point(4e6, 5e5), point(4.1e6, 5e5)]})
    table = table.replace_schema_metadata({"geo": json.dumps({"primary_column": "geom"})})
    pyarrow.parquet.write_table(table, tmp_path / "nodes.parquet")
    network = read(write(tmp_path, links="from,to,cost_per_t|A,B,1"))[0].network
    assert (network.projected, network.coordinates["B"]) == (True, (4.1e6, 5e5))


@pytest.mark.parametrize(
    ("name", "text", "advice"),
    [
        ("a.json", '[{"from": "A",\n"to" "B"}]', "not valid JSON at line 2"),
        ("a.jsonl", '{"from": "A"}\n{"from": "B"}\n{"to"}', "not valid JSON at line 3"),
        ("a.json", '{"from": {"0": "A"}}', 'orient="records"'),
        ("a.json", "[" * 100_000, "nested too deeply"),
        (
            "a.json",
            json.dumps([LINK, LINK | {"cost_per_t": -1}]),
            "a.json, row 2, column cost_per_t",
        ),
        ("a.parquet", "from,to", "cannot be opened as Parquet"),
        ("a.gpkg", "from,to", "cannot be opened as a GeoPackage"),
        ("a.shp", "from,to", "cannot be opened as a Shapefile"),
        ("a.graphml", "<graphml/>", "is GraphML, which modalshift does not read; export its edges"),
        ("a.osm.pbf", "", "is OpenStreetMap data"),
        ("a.zip", "", "unpack it"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, name, text, advice):
    (tmp_path / name).write_text(text)
    (fault,) = faults(tmp_path / name)
    assert advice in fault


@pytest.mark.parametrize(("ending", "module"), [("parquet", "pyarrow.parquet"), ("shp", "pyogrio")])
def test_a_missing_extra_is_named(tmp_path, monkeypatch, ending, module):
    monkeypatch.setitem(sys.modules, module, None)
    write(tmp_path, links="from,to,cost_per_t|A,B,1", **{f"terminals__{ending}": ""})
    assert f"pip install {module.partition('.')[0]}" in faults(tmp_path)[0]


@pytest.mark.parametrize(
    ("short_cut", "way_round", "cost"),
    [
        ('"walk,bike"', '"auto,truck"', 4),
        ("walk", "auto;bike", 4),
        ("AUTO", "ALL", 1),
        ("auto", '"auto, truck"', 4),
        ("", "truck", 1),
        ("heavy", "truck", 1),
    ],
)
def test_gmns_sends_no_freight_down_a_footpath(tmp_path, short_cut, way_round, cost):
    link = f"{GMNS},allowed_uses|1,1,2,1,1,{short_cut}|2,1,3,1,2,{way_round}|3,3,2,1,2,{way_round}"
    write(
        tmp_path, modes=ROAD, config=CONFIG, link=link, use_group='use_group,uses|heavy,"bus,truck"'
    )
    problem, notices = read(tmp_path)
    assert cheapest(problem, "1", "2") == cost
    assert any("admit no trucks" in notice for notice in notices) == (cost == 4)
    assert cheapest(read(tmp_path, column={"allowed_uses": "ignore"})[0], "1", "2") == 1


def test_gmns_demand_joins_zones(tmp_path):
    write(tmp_path, modes=ROAD, config=CONFIG, link=f"{GMNS}|1,1,2,0,5|2,2,3,0,7")
    write(tmp_path, demand="o_zone_id,d_zone_id,volume|1,2,4|2,1,0")

    def ends(node):
        (shipment,) = read(write(tmp_path, node=node))[0].shipments
        return shipment.origin, shipment.destination

    assert ends("node_id,zone_id|1,|2,|3,") == ("1", "2")
    assert ends("node_id,zone_id|1,2|2,|3,1") == ("3", "1")
    assert ends("node_id,zone_id,node_type|1,2,|2,1,|3,1,centroid") == ("3", "1")
    write(tmp_path, node="node_id,zone_id|1,2|2,1|3,1")
    (fault,) = faults(tmp_path)
    assert fault.startswith("demand.csv, row 2, column o_zone_id: zone 1 has 2 nodes")


def test_gmns_estimates_a_blank_length(tmp_path):
    write(tmp_path, modes=ROAD, config=CONFIG, link=f"{GMNS}|1,1,2,1,6|2,2,3,1,")
    assert "--set links.FROM,TO.distance_km=KM" in faults(tmp_path)[0]
    problem, notices = read(
        write(tmp_path, node="node_id,x_coord,y_coord|1,0,0|2,3000,4000|3,3000,14000")
    )
    assert cheapest(problem, "2", "3") == pytest.approx(12)
    assert any("1 blank length(s) are estimated" in notice for notice in notices)
    write(tmp_path, link=f"{GMNS}|1,1,2,1,", node="node_id,x_coord,y_coord|1,8,50|2,8,51")
    assert cheapest(read(tmp_path)[0], "1", "2") == pytest.approx(111.2, abs=0.01)


def test_tntp_with_units_in_its_header_and_none_on_its_nodes(tmp_path):
    header = "~\ttail\thead\tcapacity (veh/h)\tlength (miles)\tfftt (min)\tB\t;"
    net = f"<NUMBER OF NODES> 2|<END OF METADATA>|{header}|\t1\t2\t900\t10\t30\t0.15\t;"
    write(tmp_path, modes=ROAD, x_net__tntp=net, x_node__tntp="1 8.25 50.5 ;|2 8.35 50.6 ;")
    network = read(tmp_path)[0].network
    assert network.links[["distance_km", "time_h"]].tolist() == [(16.09344, 0.5)]
    assert network.coordinates == {"1": (50.5, 8.25), "2": (50.6, 8.35)}


def test_osmnx_with_its_service_tag_and_a_long_geometry(tmp_path):
    geometry = f'"LINESTRING ({", ".join(["8.0000000 50.0000000"] * 7000)})"'
    edges = f"u,v,key,length,service,geometry|1,2,0,1500,alley,{geometry}"
    problem, _ = read(write(tmp_path, modes=ROAD, edges=edges))
    assert (links_of(problem), problem.network.services) == ([("1", "2", "road", 1.5)], ("",))


@pytest.mark.parametrize("places", [["P", "Q"], [1, 2], [7, 3]])
@pytest.mark.parametrize("name", [None, "origin"])
def test_a_matrix_that_pandas_saved_as_parquet(tmp_path, places, name):
    frame = pd.DataFrame([[0, 5], [7, 0]], pd.Index(places, name=name), list(map(str, places)))
    frame.to_parquet(write(tmp_path, modes=ROAD) / "road.parquet")
    assert cheapest(read(tmp_path)[0], *map(str, places)) == 5


def test_a_name_that_a_shapefile_may_have_cut(tmp_path):
    line = struct.pack("<BII4d", 1, 2, 2, 8.25, 50.5, 9, 51)
    columns = {"from": ["A"], "to": ["B"], "distance_m": [10]}
    save_layer(write(tmp_path, modes=ROAD) / "links.shp", columns, [line], "LineString")
    assert "--unit distance_m=UNIT" in faults(tmp_path)[0]


def test_a_geopackage_whose_links_name_the_keys_of_its_nodes(tmp_path):
    points = [point(*place) for place in COORDINATES.values()]
    save_layer(tmp_path / "nodes.gpkg", {"size": [3, 4]}, points, "Point")
    network = read(write(tmp_path, links="from,to,cost_per_t|1,2,1"))[0].network
    assert network.coordinates["2"] == COORDINATES["B"]


def test_no_member_of_a_json_object_goes_unread_in_silence(tmp_path):
    (path := tmp_path / "a.json").write_text(json.dumps({"links": [LINK], "units": "miles"}))
    assert read(path)[1][0].endswith("ignored: units")
    path.write_text(json.dumps({"links": [LINK], "transfers": [["road", "rail", 5]]}))
    assert faults(path)[0].startswith("a.json, transfers: holds no list of records")


def test_a_list_in_a_cell_of_parquet(tmp_path):
    row = {"from": "A", "to": "B", "cost_per_t": 1, "departure": "18:00", "days": ["Mon", "Thu"]}
    pd.DataFrame([row]).to_parquet(tmp_path / "links.parquet")
    assert read(tmp_path)[0].network.calendar(0).days == 0b1001
