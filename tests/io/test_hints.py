"""Following the flags that a refusal names must lead to the right reading."""

import re
import shlex

from hypothesis import given, settings
from hypothesis import strategies as st

from modalshift import InputError
from tests.files import links_of, read, save_folder

#: Headers that the reader does not know, and some that it does.
ENDS = [
    ("from", "to"),
    ("u", "v"),
    ("here", "there"),
    ("Sender Town", "Receiver Town"),
    ("Abgang", "Ziel"),
    ("Leg start", "Leg end"),
    ("from", "Ziel"),
]
#: Each with the size of its unit.
DISTANCES = {"distance_km": 1, "Strecke": 1, "miles_by_road": 1.609344, "Weg (m)": 0.001}
TONS = {"tons": 1, "Menge": 1, "thousand tons in 2030": 1000}
#: Columns that mean nothing, each with its cell in a row.
EXTRAS = {
    "Line No": lambda row: f"L{row + 1}",
    "Nr": lambda row: str(row + 1),
    "": str,
    "Carrier": lambda row: ("Acme", "Zenith")[row % 2],
    "Score": lambda row: f"{row}.5",
}
FLAG = re.compile(r"--(column|header|table|unit) ('[^']*'|\S+?(?=,? |,?$))")


@st.composite
def tables(draw, pairs, ends, figure, headers):
    """Rows of cells, and the field of each column. The ends keep their order."""
    header = draw(st.sampled_from(list(headers)))
    columns = [
        (name, field, [pair[side] for pair in pairs])
        for side, (name, field) in enumerate(zip(draw(st.sampled_from(ENDS)), ends, strict=True))
    ]
    values = [str(10 * row + 20) for row in range(len(pairs))]
    columns.insert(draw(st.sampled_from([0, 2, 2])), (header, figure, values))
    for name in draw(st.lists(st.sampled_from(list(EXTRAS)), max_size=2, unique=True)):
        cells = [EXTRAS[name](row) for row in range(len(pairs))]
        columns.insert(draw(st.integers(0, len(columns))), (name, "ignore", cells))
    rows = [list(row) for row in zip(*(cells for _, _, cells in columns), strict=True)]
    has_header = draw(st.booleans())
    return {
        "rows": [[name for name, _, _ in columns], *rows] if has_header else rows,
        "fields": [field for _, field, _ in columns],
        "headers": {field: name for name, field, _ in columns},
        "figures": [float(v) * (headers[header] if has_header else 1) for v in values],
    }


@st.composite
def networks(draw):
    cities = draw(st.sampled_from([["Alby", "Brill", "Crewe", "Dorn"], ["1", "2", "3", "4"]]))
    pairs = [(a, b) for a in cities for b in cities if a < b]
    links = draw(st.lists(st.sampled_from(pairs), min_size=1, max_size=6, unique=True))
    orders = links[: draw(st.integers(1, len(links)))]
    return (
        (links, draw(tables(links, ("from", "to"), "distance_km", DISTANCES))),
        (orders, draw(tables(orders, ("origin", "destination"), "tons", TONS))),
        draw(st.sampled_from(["links", "road", "data"])),
    )


def answer(fault, truths, links_name):
    """The first flag in a fault, with any blank in capitals filled in as the file's owner would."""
    flag, text = FLAG.search(fault).groups()
    key, _, value = shlex.split(text)[0].rpartition("=")
    name = fault.partition(".csv")[0]
    if flag == "table":
        return flag, links_name if key == "NAME" else key, value
    truth = truths[name]
    if flag == "header":
        pairs = zip(value.split(","), truth["fields"], strict=True)
        return flag, key, ",".join(right if said == "FIELD" else said for said, right in pairs)
    key = truth["headers"][value] if key == "HEADER" else key
    return flag, f"{'shipments' if name == 'shipments' else 'links'}.{key}", value


@settings(max_examples=400)
@given(networks())
def test_following_the_hints_leads_to_the_right_reading(tmp_path_factory, network):
    (links, of_links), (orders, of_orders), name = network
    files = {name: of_links["rows"], "shipments": of_orders["rows"]}
    files["modes"] = [["mode", "cost_per_tkm"], ["road", "1"]]
    folder = save_folder(tmp_path_factory.mktemp("net"), files)
    answers = {"column": {}, "header": {}, "table": {}}
    problem = None
    for _ in range(10):
        try:
            problem, _ = read(folder, one_way=True, **answers)
            break
        except InputError as error:
            flag, key, value = answer(
                error.faults[0], {name: of_links, "shipments": of_orders}, name
            )
            assert key not in answers[flag], error
            answers[flag][key] = value
    wanted = zip(links, of_links["figures"], strict=True)
    assert links_of(problem) == sorted((*pair, "road", km) for pair, km in wanted)
    wanted = zip(orders, of_orders["figures"], strict=True)
    assert [((s.origin, s.destination), s.tons) for s in problem.shipments] == list(wanted)
