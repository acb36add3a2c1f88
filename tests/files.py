"""A small network as rows of cells, and ways to save it."""

import csv
import io
import warnings

import pytest
from openpyxl import Workbook

from modalshift import InputError, InputNotice, Shipment, load, solve

_TABLES = {
    "modes": """mode,cost_per_tkm,co2_kg_per_tkm,speed_kmh
        road,0.25,0.1,80
        rail,0.125,0.02,50""",
    "links": """from,to,mode,distance_km
        Alba,Bern,road,1200
        Alba,Bern,rail,1250.5
        Bern,Cork,road,400
        Cork,Dover,rail,300
        Cork,Dover,road,320""",
    "transfers": """from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t
        road,rail,2.5,1,0.5""",
    "terminals": """city,investment,existing
        Bern,1500,
        Cork,,road/rail""",
    "shipments": """id,origin,destination,tons,earliest_h,latest_h
        s1,Alba,Dover,12.5,,40""",
    "cities": """city,latitude,longitude
        Alba,42.7,8.03
        Bern,51.95,7.45
        Cork,51.9,2.47
        Dover,50.13,-0.31""",
}
TABLE_NAMES = tuple(_TABLES)


def clean(**renamed):
    """The tables, with some cities renamed."""
    return {
        name: [[renamed.get(c, c) for c in line.strip().split(",")] for line in text.splitlines()]
        for name, text in _TABLES.items()
    }


def each_cell(tables, change):
    """The tables, with every cell below a header changed."""
    return {
        name: [rows[0], *([change(cell) for cell in row] for row in rows[1:])]
        for name, rows in tables.items()
    }


def is_figure(cell):
    return isinstance(cell, str) and cell.lstrip("-").replace(".", "", 1).isdigit()


def save_folder(folder, tables, encoding="utf-8", delimiter=",", newline="\n"):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator=newline).writerows(rows)
        (folder / f"{name}.csv").write_bytes(text.getvalue().encode(encoding))
    return folder


def save_workbook(path, tables):
    book = Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def read(path, **reading):
    """The problem, and the notices given while reading it."""
    with warnings.catch_warnings(record=True, action="always", category=InputNotice) as notices:
        return load(path, **reading), [str(notice.message) for notice in notices]


def faults(path, **reading):
    with pytest.raises(InputError) as error:
        read(path, **reading)
    return error.value.faults


def contents(problem):
    return problem.network.fingerprint, dict(problem.network.coordinates), problem.shipments


def write(folder, **files):
    """Text files, whose lines are joined by ``|``. ``a__txt`` is a.txt, and ``a`` is a.csv."""
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        path = folder / (name.replace("__", ".") if "__" in name else f"{name}.csv")
        path.write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
    return folder


def sheets(**tables):
    """Rows of cells, from texts such as `write` takes."""
    return {name: [row.split(",") for row in text.split("|")] for name, text in tables.items()}


def cheapest(problem, origin, destination):
    """The least cost of one ton; None if there is no route."""
    return solve(problem.with_shipments(Shipment("1", origin, destination, 1))).total_cost


def links_of(problem):
    """Each one-way link's two cities, mode and distance."""
    network = problem.network
    distances = network.links["distance_km"].tolist()
    return sorted((*network.names_of(link), km) for link, km in enumerate(distances))
