"""Where a sheet's header or matrix stands, and how a text is split, on both sides of each rule."""

import pytest

from modalshift.io.cells.folder import read_sheet
from modalshift.io.cells.sheet import Sheet
from modalshift.io.findings import Findings
from modalshift.io.roles.header import find_header, first_full_row
from modalshift.io.roles.signs import fits, matrix_shape, matrix_subject
from modalshift.io.vocabulary.headers import unit_in_header, unit_in_titles
from modalshift.io.vocabulary.units import COST, LENGTH, LOAD, TIME


def sheet_of(text):
    return Sheet("data", "data", [row.split(",") for row in text.split("|")])


def numbers(size):
    """A square that has no diagonal, and is not symmetric."""
    return "|".join(",".join(str(20 + size * i + j) for j in range(size)) for i in range(size))


@pytest.mark.parametrize(
    ("text", "shape"),
    [
        ("x,P,Q|P,0,1|Q,1,0", ("SAME", 0, 0)),
        ("Title||x,P,Q|P,0,1|Q,1,0", ("SAME", 2, 0)),
        ("x,P,-,,|P,0,,,", ("SAME", 0, 0)),
        # The side is one of the first five columns, or the last.
        ("k,l,m,n,x,P,Q|k1,l1,m1,n1,P,0,1|k2,l2,m2,n2,Q,1,0", ("SAME", 0, 4)),
        ("k,l,m,n,w,x,P,Q|k1,l1,m1,n1,w1,P,0,1|k2,l2,m2,n2,w2,Q,1,0", None),
        ("P,Q,R,S,T,V,x|0,1,1,1,1,1,P|1,0,1,1,1,1,Q|1,1,0,1,1,1,R", ("SAME", 0, 6)),
        ("P,Q,R,S,T,V|0,1,1,1,1,1,P|1,0,1,1,1,1,Q|1,1,0,1,1,1,R", ("SAME", 0, 6)),
        # Half the labels along the top must be shared, and over half the cells be figures.
        ("x,P,Q|P,0,1", ("SAME", 0, 0)),
        ("x,P,Q,R|P,0,1,1", None),
        ("x,P,Q|P,0,far|Q,1,0", ("SAME", 0, 0)),
        ("x,P,Q|P,0,far|Q,near,0", None),
        # Numbers as labels.
        ("x,7,9|7,0,1|9,1,0", ("SAME", 0, 0)),
        ("x,7,9|7,0,1", None),
        ("5,1,2|1,0,3|2,4,0", ("SAME", 0, 0)),
        ("5,1,2|1,6,3|2,4,7", None),
        ("5,2,3|2,0,1|3,4,0", None),
        ("5,2,1|1,3,0|2,0,4", None),
        ("8,8,8|5,1,2|1,0,3|2,4,0", None),
        # Fewer labels.
        ("P,Q|0,5|7,0", ("TOP", 0, 0)),
        ("Title|P,Q|0,5||7,0", ("TOP", 1, 0)),
        ("P,Q|1,5|7,2", None),
        ("P,tons|0,5|7,0", None),
        ("P,Q|0,5|7,0|1,1", None),
        ("0,5||7,0", ("NONE", 0, 0)),
        ("0,5||7,0||1,1", None),
        ("0,5|7", None),
        ("999,5|7,998", None),
        (numbers(10), None),
        (numbers(11), ("NONE", 0, 0)),
        # Rectangles.
        (",X,Y|P,5,2", ("OTHER", 0, 0)),
        (",,Customers|,X,Y|P,5,2", ("OTHER", 1, 0)),
        (",km,X,Y|,P,5,2", ("OTHER", 0, 1)),
        ("Origin \\ Destination name,X,Y|P,5,2", ("OTHER", 0, 0)),
        ("O/D,X,Supply|P,5,2", ("OTHER", 0, 0)),
        ("Origin name,X,Y|P,5,2", None),
        (",X,Y|P,5,2|P,1,1", None),
        (",X|P,5,2", None),
        (",X,Y|P,5,far", None),
        (",X,rail|P,5,2", None),
        (",X,tons|P,5,2", None),
        ("km,X,Y|1,5,2|2,6,3", ("OTHER", 0, 0)),
        ("km,X,Y|2,5,2|3,6,3", None),
        ("km,X,Y|1,5,2", None),
        # Clear names for both ends make a list.
        ("from,to|to,1", None),
    ],
)
def test_the_shape_of_a_matrix(text, shape):
    found = matrix_shape(sheet_of(text), "links", Findings())
    assert (found and (found.labels.name, found.top, found.side)) == shape


@pytest.mark.parametrize(
    ("text", "suits"),
    [("x,P,Q|P,0,1", [True, True]), ("P,Q|0,5|7,0", [True, True]), ("0,5|7,0", [True, False])],
)
def test_a_matrix_of_transfers_needs_labels(text, suits):
    assert [fits(sheet_of(text), table, Findings()) for table in ("links", "transfers")] == suits


@pytest.mark.parametrize(
    ("below", "rows"),
    [("In km|Made in May|All in kg", [4, 2]), ("km", []), ("Part t", []), ("In km|R,1,1", [])],
)
def test_footnotes_are_lone_texts_with_a_unit(below, rows):
    sheet = sheet_of(f"x,P|P,0|{below}")
    assert matrix_shape(sheet, "links", Findings()).footnotes(sheet) == rows


@pytest.mark.parametrize(
    ("titles", "subject"),
    [
        (["Costs", "km"], "distances"),
        (["Distances", "$"], "costs"),
        (["Lengths", "Times", ""], "distances"),
        (["Costs", "Times", ""], "times"),
        (["Flows in t"], "tons"),
        (["Plan t"], None),
        (["m"], None),
        (["EUR per t"], "costs"),
        (["CO2 per km"], "emissions"),
        (["from/to (km)"], "distances"),
        (["per km"], "distances"),
    ],
)
def test_what_a_matrix_holds(titles, subject):
    assert matrix_subject(titles) == subject


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("Distance|from,to,km|from,to,km", 1),
        ("Distance|u,v", 0),  # A weak name counts less than half.
        ("Distance|u,v,miles", 1),
        ("A,B,10", None),
        ("|" * 49 + "from,to", 49),
        ("|" * 50 + "from,to", None),
    ],
)
def test_the_header_is_the_row_that_names_most(text, row):
    assert find_header(sheet_of(text), "links", Findings()) == row


@pytest.mark.parametrize(
    ("text", "row"),
    [("a|b", None), ("a|a,b|a,b", 1), ("a,b|a,b,c", 1), ("a,b,c|a,b,c,d|a,b,c,d", 0)],
)
def test_titles_have_fewer_cells_than_most_rows(text, row):
    assert first_full_row(sheet_of(text)) == row


@pytest.mark.parametrize(
    ("header", "quantity", "unit"),
    [
        ("wait min", TIME, "min"),
        ("min wait", TIME, "perhaps min"),
        ("hour of wait", TIME, ""),
        ("min wait in hours", TIME, "hours"),
        ("flow 1000 t total", LOAD, "1000 t"),
        ("flow t 1000 total", LOAD, "t 1000"),
        ("100 lanes t total", LOAD, "perhaps 100 t"),
        ("t lanes 1000 total", LOAD, "perhaps t 1000"),
        ("1000 lanes t", LOAD, "perhaps 1000 t"),
        ("top 100 flows", LOAD, "perhaps 100"),
        ("thousands of tons (kt)", LOAD, "thousands kt"),
        ("thousand tons (thousand t)", LOAD, "thousand t"),
        ("tons (pallets)", LOAD, "tons pallets"),
        ("miles (by road)", LENGTH, "miles"),
        ("metric weight", LOAD, ""),
        ("fee per big pallet", COST, "per big"),
        ("fee per pallet", COST, "per pallet"),
        ("EUR fee", COST, ""),
        ("fee EUR", COST, "eur"),
    ],
)
def test_the_unit_in_a_free_header(header, quantity, unit):
    assert " ".join(unit_in_header(header, quantity)) == unit


@pytest.mark.parametrize(
    ("titles", "quantity", "unit"),
    [
        (["In miles", "In metres"], LENGTH, "metres"),
        (["Distances in miles", "Capacities in m"], LENGTH, "miles"),
        (["Times in m"], LENGTH, ""),
        (["Costs per kg"], COST, "per kg"),
        (["All per kg"], COST, ""),
    ],
)
def test_the_unit_in_titles(titles, quantity, unit):
    assert " ".join(unit_in_titles(titles, "links", quantity)) == unit


@pytest.mark.parametrize(
    ("text", "delimiter", "is_mixed"),
    [
        ("a", "\t", False),
        ("a b", "\t", False),  # One line is too little to tell.
        ("a b\nc d", " ", False),
        ("from to", " ", False),
        ("a|b\nc|d", "|", False),
        ("a,b,c;d\ne;f", ";", False),
        ("a,b;c\nd,e,f;g", ";", False),
        ("from,to,x;y\n1;2\n3;4", ",", False),
        ("km,x;y\n1;2", ";", False),  # Nor does one known column tell.
        ("a b,c\nd e", ",", False),
        ("a b,c\nd e\nf g", " ", False),
        ("from to x,y\nA B c,d", ",", False),
        ("from to x,y\nA B c", " ", False),
        ("a\tb\nc\td", "\t", False),
        ("a\tb\nc d", " ", True),
        ("a\tb\tc\nd\te f", " ", True),
        ("a x\tb\nc\td", "\t", False),
        ("from\tto\nNew York  B", "\t", False),
        ("from\tto\nNew  York\tB", "\t", False),
    ],
)
def test_the_delimiter(tmp_path, text, delimiter, is_mixed):
    (tmp_path / "a.txt").write_text(text)
    sheet = read_sheet(tmp_path / "a.txt", Findings())
    assert (sheet.delimiter, bool(sheet.notices)) == (delimiter, is_mixed)
