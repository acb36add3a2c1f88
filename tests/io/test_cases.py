"""Small networks, each with every notice and fault that it gets, and what is read from it.

The cases are in cases/*.yaml. Each has these keys:

files
    The text of each file, with ``|`` between its lines. A workbook has one such text a sheet.
path, flags
    The file to load if it is not the whole folder, and the keywords of `load`.
notices, faults
    All of them, in order. Where a key is absent, there must be none.
links, shipments, roles and the other keys of `VIEWS`
    That part of the reading, as lines of text. Blank, zero and unlimited figures are left out.
"""

import math
import warnings
from pathlib import Path

import pytest
import yaml

from modalshift import InputError, InputNotice
from modalshift.io.findings import Findings
from modalshift.io.load import read_network
from modalshift.io.reading import Reading
from tests.files import save_workbook, sheets

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
CASES = {
    f"{path.stem}: {name}": case
    for path in sorted(Path(__file__).with_name("cases").glob("*.yaml"))
    for name, case in yaml.load(path.read_text(encoding="utf-8"), LOADER).items()
}
LINK_FIGURES = ("distance_km", "cost_per_t", "time_h", "co2_kg_per_t")


def figures(values):
    words = []
    for name, value in values.items():
        if isinstance(value, str):
            words.append(f"{name}={value}")
        elif value and math.isfinite(value):
            words.append(f"{name}={value:.8g}")
    return " ".join(words)


def link_details(network, number):
    link = network.links[number]
    words = [figures({name: link[name] for name in LINK_FIGURES})]
    if link["capacity_t"] < math.inf:
        words.append(f"capacity_t={link['capacity_t']:.8g}")
    if network.is_timed(number):
        calendar = network.calendar(number)
        words.append(f"slot={calendar.opens_h:.8g}..{calendar.closes_h:.8g}")
        words.append(figures({"every_h": calendar.every_h}))
        if calendar.days:
            words.append("days=" + ",".join(str(d) for d in range(7) if calendar.days >> d & 1))
    words.append(network.services[link["service"]])
    return " ".join(filter(None, words))


def links(problem):
    """``A > B`` is one direction, and ``A - B`` both. Days count from the first slot's."""
    network = problem.network
    left = [(*network.names_of(i), link_details(network, i)) for i in range(len(network.links))]
    lines = []
    while left:
        tail, head, mode, details = left.pop(0)
        arrow = ">"
        if (head, tail, mode, details) in left:
            left.remove((head, tail, mode, details))
            arrow = "-"
        lines.append(f"{tail} {arrow} {head} {mode} {details}".strip())
    return lines


def transfers(problem):
    return [
        f"{before} > {after} at {city or 'any city'} {figures(vars(transfer))}".strip()
        for (city, before, after), transfer in problem.network.transfers.items()
    ]


def terminals(problem):
    return [
        f"{city} {terminal.investment} {sorted('/'.join(sorted(p)) for p in terminal.existing)}"
        for city, terminal in problem.network.terminals.items()
    ]


def places(problem):
    network = problem.network
    axes = "y, x" if network.projected else "latitude, longitude"
    lines = [f"{city} {axes} = {y:g}, {x:g}" for city, (y, x) in network.coordinates.items()]
    return lines + [f"no route through {city}" for city in sorted(network.endpoints_only)]


VIEWS = {
    "links": links,
    "transfers": transfers,
    "terminals": terminals,
    "places": places,
    "modes": lambda p: [f"{m} {figures(vars(r))}".strip() for m, r in p.network.rates.items()],
    "shipments": lambda p: [figures(vars(shipment)) for shipment in p.shipments],
    "scenarios": lambda p: [figures(vars(scenario)) for scenario in p.scenarios],
    "policy": lambda p: [figures(vars(p.policy))],
    "clock": lambda p: [f"{p.network.clock.form} from {p.network.clock.start or 'hour 0'}"],
    "load_unit": lambda p: [p.network.load_unit],
}


def outcome(case):
    """What reading a case's files gives, under the keys of a case."""
    folder = Path("net")
    folder.mkdir()
    for name, text in case["files"].items():
        if isinstance(text, dict):
            save_workbook(folder / name, sheets(**text))
        else:
            (folder / name).write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
    result = {"faults": []}
    with warnings.catch_warnings(record=True, action="always", category=InputNotice) as notices:
        try:
            findings = Findings(Reading.of(**case.get("flags", {})))
            problem = read_network(folder / case.get("path", ""), findings)
            result |= {key: view(problem) for key, view in VIEWS.items() if key in case}
        except InputError as error:
            result["faults"] = list(error.faults)
    result["notices"] = [str(notice.message) for notice in notices]
    if "roles" in case:
        result["roles"] = [" / ".join(decided) for decided in findings.decided]
    if "columns" in case:
        result["columns"] = [" / ".join(map(str, column)) for column in findings.understood]
    return result


@pytest.mark.parametrize("name", CASES)
def test_case(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    case = CASES[name]
    expected = {key: lines for key, lines in case.items() if key not in ("files", "path", "flags")}
    assert outcome(case) == {"notices": [], "faults": []} | expected
