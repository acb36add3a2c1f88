"""Workbooks as other programs write them, and ours as Excel reads them."""

import re
import zipfile
from datetime import datetime

import pytest
import xlwt
from openpyxl import load_workbook

from modalshift import InputError, save
from modalshift.io.cells.folder import read_sheet
from modalshift.io.findings import Findings
from modalshift.io.output.files import workbook
from tests.files import (
    cheapest,
    clean,
    contents,
    each_cell,
    faults,
    is_figure,
    read,
    save_folder,
    save_workbook,
    sheets,
    write,
)

LINKS = "from,to,cost_per_t,time_h|A,B,1,30"
#: Other valid ways to write a sheet's XML.
REWRITES = {
    "as it is": lambda xml: xml,
    "a prefix": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "another order": lambda xml: re.sub(r'<c (r="\w+") (t="\w+")', r"<c \2 \1", xml),
    "no references": lambda xml: re.sub(r' r="\w+"', "", xml),
    "other quotes, and lines": lambda xml: xml.replace('"', "'").replace("<v", "\n<v"),
}


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, change(data.decode()) if "worksheets/" in name else data)
    return path


def save_ods(path, **tables):
    """Each table is a list of rows. A row, or a cell, may be given as XML."""

    def cell(value):
        if isinstance(value, float):
            return (
                f'<t:table-cell o:value-type="float" o:value="{value}"><p:p>#</p:p></t:table-cell>'
            )
        if value.startswith("<"):
            return value
        return f"<t:table-cell><p:p>{value}</p:p></t:table-cell>" if value else "<t:table-cell/>"

    def row(cells):
        if isinstance(cells, str):
            return cells
        return f"<t:table-row>{''.join(map(cell, cells))}</t:table-row>"

    names = {"o": "office", "t": "table", "p": "text"}
    spaces = [
        f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in names.items()
    ]
    body = [
        f'<t:table t:name="{n}">{"".join(map(row, rows))}</t:table>' for n, rows in tables.items()
    ]
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f"<o:document-content {' '.join(spaces)}><o:body><o:spreadsheet>{''.join(body)}"
            "</o:spreadsheet></o:body></o:document-content>",
        )
    return path


def xls_book(tables):
    book = xlwt.Workbook()
    for name, rows in tables.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
    return book


@pytest.mark.parametrize("rewrite", REWRITES)
@pytest.mark.parametrize(("deadline", "shown"), [("#N/A", "#ERROR!"), ("=2*6", "never calculated")])
def test_a_cell_without_a_value_is_found_in_any_valid_xml(tmp_path, rewrite, deadline, shown):
    tables = sheets(links=LINKS, shipments=f"origin,destination,tons,latest_h|A,B,1,{deadline}")
    (fault,) = faults(rewritten(save_workbook(tmp_path / "a.xlsx", tables), REWRITES[rewrite]))
    assert fault.startswith("a.xlsx, sheet shipments, row 2, column latest_h")
    assert shown in fault


@pytest.mark.parametrize(
    ("stored", "latest_h"), [("><f>2*6</f><v>12</v>", 12), (' t="str"><f>""</f><v/>', float("inf"))]
)
def test_a_calculated_formula_is_its_value(tmp_path, stored, latest_h):
    tables = sheets(links=LINKS, shipments="origin,destination,tons,latest_h|A,B,1,=2*6")
    path = save_workbook(tmp_path / "a.xlsx", tables)
    rewritten(path, lambda xml: re.sub(r"><f>.*?(?=</c>)", stored, xml))
    assert read(path)[0].shipments[0].latest_h == latest_h


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_merged_cells_fill_their_block_but_titles_and_remarks_stay(tmp_path, ending):
    tables = sheets(
        modes="mode,cost_per_tkm|road,2|rail,1",
        links="Distances in km|from,to,road,rail|A,B,100,|,C,,|Note: of 2025",
    )
    blocks = [(0, 0, 0, 3), (2, 3, 0, 0), (2, 3, 2, 3), (4, 4, 0, 3)]
    path = tmp_path / f"a.{ending}"
    if ending == "xlsx":
        book = load_workbook(save_workbook(path, tables))
        for top, bottom, left, right in blocks:
            book["links"].merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
        book.save(path)
    elif ending == "xls":
        book = xls_book(tables)
        for block in blocks:
            book.get_sheet(1).merge(*block)
        book.save(path)
    else:
        for top, bottom, left, right in blocks:
            tables["links"][top][left] = (
                f'<t:table-cell t:number-rows-spanned="{bottom - top + 1}" '
                f't:number-columns-spanned="{right - left + 1}">'
                f"<p:p>{tables['links'][top][left]}</p:p></t:table-cell>"
            )
        save_ods(path, **tables)
    problem, _ = read(path)
    assert problem.network.links["distance_km"].tolist() == [100] * 8
    assert cheapest(problem, "A", "C") == 100


@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_other_kinds_of_workbook(tmp_path, ending):
    tables = each_cell(clean(), lambda cell: float(cell) if is_figure(cell) else cell)
    path = tmp_path / f"a.{ending}"
    if ending == "xls":
        xls_book(tables).save(path)
    else:
        save_ods(path, **tables)
    assert contents(read(path)[0]) == contents(read(save_folder(tmp_path / "csv", clean()))[0])


def test_typed_cells_of_an_ods_sheet(tmp_path):
    header = ["from", "to", "cost_per_t", "time_h", "depart_from_h", "one_way"]
    row = [
        "<t:table-cell><o:annotation><p:p>hm</p:p></o:annotation><p:p>New<p:s/>"
        "<p:span>York</p:span></p:p></t:table-cell>",
        '<t:table-cell t:number-columns-repeated="2" o:value-type="float" o:value="7"/>',
        '<t:table-cell o:value-type="time" o:time-value="PT30H15M00S"/>',
        '<t:table-cell o:value-type="date" o:date-value="2026-03-31T18:00:00"/>',
        '<t:table-cell o:value-type="boolean" o:boolean-value="true"/>',
    ]
    blank_rows = '<t:table-row t:number-rows-repeated="1048000"><t:table-cell/></t:table-row>'
    network = read(save_ods(tmp_path / "a.ods", links=[header, row, blank_rows]))[0].network
    assert network.cities == ("7", "New York")
    assert network.links[["cost_per_t", "time_h", "depart_from_h"]].tolist() == [(7, 30.25, 18)]
    for cell in ('t:formula="of:=1/0"><p:p>#DIV/0!</p:p>', 't:formula="of:=2*6">'):
        row[2] = f"<t:table-cell {cell}</t:table-cell>"
        path = save_ods(tmp_path / "a.ods", links=[header, row])
        assert "row 2, column time_h" in faults(path)[0]


def test_typed_cells_of_an_xls_sheet(tmp_path):
    book = xls_book(sheets(links="from,to,cost_per_t,time_h,depart_from_h|A,B,1"))
    sheet = book.get_sheet(0)
    sheet.write(1, 3, 1.25, xlwt.easyxf(num_format_str="[h]:mm"))
    sheet.write(1, 4, datetime(2026, 3, 31, 18), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm"))
    book.save(tmp_path / "a.xls")
    links = read(tmp_path / "a.xls")[0].network.links
    assert links[["time_h", "depart_from_h"]].tolist() == [(30, 18)]
    sheet.row(1).set_cell_error(3, "#N/A!")
    book.save(tmp_path / "a.xls")
    assert "row 2, column time_h: '#ERROR!'" in faults(tmp_path / "a.xls")[0]


def test_a_far_cell_is_named_and_blocks_only_its_own_sheet(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", sheets(links=LINKS, scratch=""))
    book = load_workbook(path)
    book["scratch"]["AZ1048576"] = "x"
    book.save(path)
    problem, notices = read(path)
    assert cheapest(problem, "A", "B") == 1
    assert "AZ1048576" in notices[0]
    book["links"]["AL1048576"] = "x"
    book.save(path)
    assert faults(path)[0].startswith("a.xlsx, sheet links: reaches as far as cell AL1048576")


def test_a_far_cell_is_found_by_its_number_and_its_neighbours(tmp_path):
    book = load_workbook(path := save_workbook(tmp_path / "a.xlsx", {"links": [[1, "=A1"]]}))
    book["links"]["AA2"] = 1
    book["links"]["B296297"] = 1  # That makes 27 x 296,297 cells, of which 8,000,015 are empty.
    book.save(path)
    rewritten(path, lambda xml: re.sub(r"<f>A1</f>.*?(?=</c>)", '<f>"x"</f><is><t/></is>', xml))
    assert faults(path) == (
        "a.xlsx, sheet links: reaches as far as cell B296297 and AA2, with only 4 cell(s) filled; "
        "delete what lies far from the table",
    )


def test_a_wide_header_over_short_rows(tmp_path):
    rows = "|".join(f"A,{row},1" for row in range(2000))
    problem, notices = read(write(tmp_path, links=f"from,to,cost_per_t{',' * 16_000}|{rows}"))
    assert (len(problem.network.links), notices) == (4000, [])


def test_text_that_looks_like_an_escape_comes_back(tmp_path):
    problem, _ = read(save_folder(tmp_path / "net", clean(Alba="_x0041_", Bern="_x005F_x0041_")))
    save(problem, tmp_path / "a.xlsx")
    assert contents(read(tmp_path / "a.xlsx")[0]) == contents(problem)


@pytest.mark.parametrize(
    ("values", "advice"),
    [([1] * 1_048_576, "would have 1,048,577 rows"), (["x" * 32_768], "row 2, column a")],
    ids=["rows", "characters"],
)
def test_what_excel_cannot_hold_is_refused(values, advice):
    with pytest.raises(InputError, match=advice):
        workbook({"legs": {"a": values}})


def test_a_cell_merged_over_another_quantity_does_not_fill_it(tmp_path):
    tables = sheets(links=LINKS, shipments="from,to,tons,deadline|A,B,20,")
    book = load_workbook(path := save_workbook(tmp_path / "a.xlsx", tables))
    book["shipments"].merge_cells("C2:D2")
    book.save(path)
    problem, notices = read(path)
    assert problem.shipments[0].latest_h == float("inf")
    assert "column deadline: is merged" in notices[0]


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('o:value-type="error">', "#ERROR!"),
        ('o:value-type="percentage" o:value="0.25"><p:p>25%</p:p>', "0.25"),
        ('o:value-type="boolean" o:boolean-value="false">', "False"),
        ('o:value-type="time" o:time-value="-P1DT2H3M4S">', "-26:03:04"),
        ('o:value-type="time" o:time-value="soon">', "soon"),
        ('o:string-value="stored"><p:p>shown</p:p>', "stored"),
        ('t:formula="of:=A1"><p:p>x</p:p>', "x"),
        ("><p:p>#N/A</p:p>", "#N/A"),
        ('><p:p>a<p:s p:c="2"/>b<p:tab/>c<o:annotation>x</o:annotation></p:p>', "a  b c"),
    ],
)
def test_the_text_of_an_ods_cell(tmp_path, cell, text):
    path = save_ods(tmp_path / "a.ods", links=[[f"<t:table-cell {cell}</t:table-cell>"]])
    assert read_sheet(path, Findings()).rows == [(text,)]


def test_repeated_rows_and_cells_of_an_ods_sheet(tmp_path):
    row = '<t:table-row t:number-rows-repeated="2">{}</t:table-row>'
    blanks = '<t:table-cell t:number-columns-repeated="2"/>'
    cells = f"{blanks}<t:table-cell><p:p>x</p:p></t:table-cell>"
    path = save_ods(tmp_path / "a.ods", links=[row.format(blanks), row.format(cells)])
    assert read_sheet(path, Findings()).rows == [(), (), ("", "", "x"), ("", "", "x")]


def test_an_xls_date_up_to_a_year_is_a_duration(tmp_path):
    book = xls_book({"links": []})
    for column, days in enumerate([366, 367]):
        book.get_sheet(0).write(0, column, days, xlwt.easyxf(num_format_str="[h]:mm"))
    book.save(tmp_path / "a.xls")
    assert read_sheet(tmp_path / "a.xls", Findings()).rows == [["8784:00:00", "1901-01-01"]]


def test_a_hidden_xls_sheet_with_a_yes_in_it(tmp_path):
    book = xls_book({"links": [[True]]})
    book.get_sheet(0).visibility = 1
    book.save(tmp_path / "a.xls")
    sheet = read_sheet(tmp_path / "a.xls", Findings())
    assert sheet.rows == [["True"]]
    assert sheet.notices == ("is hidden, and is read all the same; rename it to leave it out",)


@pytest.mark.parametrize(
    ("stored", "text"),
    [
        ("><f>1-1</f><v>0</v>", "a formula that was never calculated"),
        ("><f>1+1</f><v>2</v>", "2"),
        ("><f>1-1</f>", "a formula that was never calculated"),
        (' t="inlineStr"><f>A2</f><is><t>x</t></is>', "x"),
    ],
)
def test_what_a_program_that_cannot_calculate_stores(tmp_path, stored, text):
    path = save_workbook(tmp_path / "a.xlsx", {"links": [["=1-1"]]})
    book = load_workbook(path)
    del book["Sheet"]
    book.save(path)
    rewritten(path, lambda xml: re.sub(r"><f>.*?(?=</c>)", stored, xml))
    assert read_sheet(path, Findings()).rows == [[text]]
