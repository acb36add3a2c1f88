"""Tables that could be read wrongly are read rightly, or refused with the cause."""

from datetime import timedelta

import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import modalshift as ms
from tests.files import faults, read, save_folder, save_workbook, sheets, write

LINKS = "from,to,mode,cost_per_t|A,B,road,5|A,B,rail,1"
ORDER = "origin,destination,tons|A,B,10"
NETWORK = {"links": LINKS, "shipments": ORDER}
ROUND = st.sampled_from(["1", "10", "100", "1000", "2030", "10000", "1000000", "1e6", "1000000000"])
NAMES = [
    "X",
    "x1",
    "NA",
    "M",
    "k",
    "t",
    "h",
    "km",
    "A",
    "B",
    "u",
    "v",
    "e",
    "In",
    "1",
    "100",
    "1000",
]


def cost(path, **reading):
    return ms.solve(read(path, **reading)[0]).total_cost


@settings(max_examples=300)
@given(data=st.data(), as_workbook=st.booleans())
def test_round_figures_and_short_names_are_read_as_typed(tmp_path_factory, data, as_workbook):
    a, b, one, other, goods = data.draw(st.permutations(NAMES))[:5]
    figures = data.draw(st.lists(ROUND, min_size=8, max_size=8))
    rate, km, room, time, change, price, tons, due = figures
    tables = sheets(
        modes=f"mode,commodity,cost|{one},{goods},{rate}|{one},,7|{other},,7",
        links=f"from,to,mode,distance,capacity,time|{a},{b},{one},{km},{room},{time}",
        transfers=f"from_mode,to_mode,cost|{one},{other},{change}",
        terminals=f"city,investment|{a},{price}",
        shipments=f"origin,destination,weight,deadline,commodity|{a},{b},{tons},{due},{goods}",
    )
    folder = tmp_path_factory.mktemp("net")
    path = save_workbook(folder / "a.xlsx", tables) if as_workbook else save_folder(folder, tables)
    problem, _ = read(path, set={"policy.door_mode": "any"})
    network = problem.network
    (shipment,) = problem.shipments
    assert (shipment.origin, shipment.destination, shipment.commodity) == (a, b, goods)
    assert list(map(float, figures)) == [
        network.commodity_rates[one, goods].cost_per_tkm,
        *network.links[["distance_km", "capacity_t", "time_h"]][0].tolist(),
        network.transfers[None, one, other].cost_per_t,
        network.terminals[a].investment,
        shipment.tons,
        shipment.latest_h,
    ]


@pytest.mark.parametrize("first", ["1000000", "€1000000", "1000000 EUR", '"1,000,000.0"'])
@pytest.mark.parametrize("title", ["", "Investment budget 1000 EUR|", "Investments,1000000|"])
def test_a_figure_in_a_title_or_a_first_row_is_no_scale(tmp_path, title, first):
    write(tmp_path, **NETWORK, terminals=f"{title}city,capex|A,{first}|B,5")
    terminals = read(tmp_path)[0].network.terminals
    assert [terminals[city].investment for city in "AB"] == [1e6, 5]


@pytest.mark.parametrize(
    ("tables", "total"),
    [
        ({"links": "from,to,cost_per_t|A,B,10|B,A,2"}, 100),
        ({"links": "from,to,cost_per_t,one_way|A,B,10,no|B,A,2,no"}, 20),
        ({"links": "from,to,cost_per_t,investment|A,B,10,|B,A,2,1"}, 21),
        ({"links": "from,to,cost_per_t|A,C,1|C,A,1|C,B,1"}, 20),
        ({"links": "from,to,km|A,C,10000|C,B,10000|A,B,3", "modes": "mode,cost|road,1"}, 30),
        ({"links": "from,to,distance_km,cost_per_tkm|A,B,100,0.2"}, 200),
        ({"links": "from,to,km,Rate (ct/tkm)|A,B,100,20"}, 200),
        ({"links": "from,to,cost_per_t,year,Operator,active,Toll|A,B,2,2030,Acme,yes,0"}, 20),
        ({"shipments": f"{ORDER}|B,A,0"}, 10),
        ({"shipments": "origin,destination,tons,Status,unit|A,B,5,planned,t|A,B,5,sent,t"}, 10),
        ({"links": "from,to,cost_per_t,investment,status|A,B,50,,open|A,B,1,100,planned"}, 110),
        ({"links": "from,to,cost_per_t,investment|B,A,100,|A,B,1,500|B,A,1,500"}, 510),
        ({"links": "from,to,road,rail|A,B,9,|B,A,,5", "modes": "mode,cost|road,1|rail,1"}, 50),
        (
            {
                "links": "from,to,cost_per_t,time_h|A,B,1,48|A,B,9,1",
                "shipments": "origin,destination,tons,release,due|A,B,1,Mon,Tue",
            },
            1,
        ),
        ({"shipments_old": ORDER, "products": "name,cost|bolts,3"}, 10),
        (
            {
                "links": "from,to,cost_per_t,Capacity (t/year),Investment (EUR/year)|A,B,1,10,7",
                "shipments": "origin,destination,Demand (t/a)|A,B,10",
            },
            17,
        ),
        (
            {
                "links": "from,to,cost_per_t,time_h|A,B,1,48|A,B,2,47.5|A,B,0.5,48.5",
                "shipments": "origin,destination,tons,release,due|A,B,1,2026-03-30,31.03.2026",
            },
            1,
        ),
    ],
)
def test_what_is_certain_is_read(tmp_path, tables, total):
    assert cost(write(tmp_path, **NETWORK | tables)) == pytest.approx(total)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"links": "from,to,cost_per_t,is_active|A,B,1,no"}, "not in use"),
        ({"links": "from,to,cost_per_t,existing|A,B,1,0|A,B,2,1"}, "not in use"),
        ({"links": "from,to,cost_per_t,State|A,B,1,planned|A,B,2,"}, "not in use"),
        ({"links": "from,to,cost_per_t,Mon,Tue|A,B,1,0,1"}, "on which days"),
        ({"links": "from,to,cost_per_t,scenario|A,B,1,wet|A,B,2,dry"}, "every scenario"),
        ({"links": "from,to,cost_per_t,Fixed cost|A,B,1,50"}, "is a cost"),
        ({"links": "from,to,cost_per_t,Daily capacity|A,B,1,5"}, "is a limit"),
        ({"links": "from,to,cost_per_t,Capacity (t/day)|A,B,1,5"}, "is per day"),
        ({"links": "from,to,cost_per_t,min_time|A,B,1,5"}, "may be its unit"),
        ({"links": "from,to,cost_per_t|A,B,$1|A,B,€2"}, "is in EUR"),
        ({"links": "from,to,km,cost_per_t,cost_per_tkm|A,B,100,5,1"}, "keep one of the two"),
        ({"modes": "mode,cost_per_tkm,capacity_t|road,1,20|rail,1,500"}, "vehicle_t"),
        ({"modes": "mode,cost_per_vehicle_km|road,2|rail,2"}, "has no distance"),
        ({"shipments": "origin,destination,tons,Year|A,B,1,2030|A,B,1,2040"}, "every year"),
        ({"shipments": "origin,destination,tons,scenario|A,B,1,a|A,B,1,b"}, "no table scenarios"),
        ({"shipments": "origin,destination,tons,Due date|A,B,1,46107"}, "number for a date"),
        ({"shipments": "origin,destination,quantity,Unit|A,B,5000,kg"}, "gives units"),
        ({"links": "from,to,cost_per_t,currency|A,B,1,EUR|A,B,2,JPY"}, "every currency"),
        ({"links": "from,to,cost_per_t,Active (Y/N)|A,B,1,N|A,B,2,Y"}, "not in use"),
        ({"links": "from,to,cost_per_t,direction|A,B,1,one-way"}, "give a column one_way"),
        ({"links": "from,to,cost_per_t,Handling cost (EUR/t)|A,B,1,9"}, "is a cost"),
        ({"Copy of terminal costs": "city,investment|B,5"}, "looks like terminals"),
        ({"shipments_2": ORDER}, "may be more shipments"),
        ({"hubs": "city,investment|B,5"}, "looks like terminals"),
        ({"terminals": "city,investment,existing|B,5,x"}, "no pair of modes"),
    ],
)
def test_what_could_change_the_answer_is_asked_about(tmp_path, tables, cause):
    assert cause in faults(write(tmp_path, **NETWORK | tables))[0]


@pytest.mark.parametrize(
    ("links", "answer", "total"),
    [
        ("A,C,10000|C,B,10000|A,D,50", {"no_link": 10000}, None),
        ("A,C,10000|C,B,10000|A,D,50", {"no_link": float("inf")}, 200_000),
        ("A,C,3|C,A,3|C,B,3|B,C,3|B,A,1", {"one_way": True}, 60),
    ],
)
def test_a_plan_on_a_doubtful_link_is_refused_until_answered(tmp_path, links, answer, total):
    write(tmp_path, links=f"from,to,cost_per_t|{links}|B,E,1|A,F,1|E,B,1|F,A,1", shipments=ORDER)
    with pytest.raises(ms.InputError, match=r"the plan would take .*--(no-link|one-way)"):
        cost(tmp_path)
    assert cost(tmp_path, **answer) == total


def test_a_price_for_a_box_needs_its_size(tmp_path):
    write(tmp_path, links="from,to,cost_per_20ft|A,B,600", shipments=ORDER)
    column = {"cost_per_20ft": "cost_per_t"}
    assert "--unit" in faults(tmp_path, column=column)[0]
    assert cost(tmp_path, column=column, unit={"cost_per_20ft": "per 20 t"}) == 300


def test_a_rate_of_exchange(tmp_path):
    links = "from,to,Cost (EUR/t),Investment (JPY)|A,B,1,1000"
    write(tmp_path, links=links, shipments=ORDER)
    assert "is in JPY" in faults(tmp_path)[0]
    assert cost(tmp_path, unit={"Investment (JPY)": "0.006 EUR"}) == pytest.approx(16)


def test_matrices_that_do_not_say_what_they_hold(tmp_path):
    write(tmp_path, c_ij=",A,B|A,0,9|B,9,0", t_ij=",A,B|A,0,2|B,2,0")
    assert "does not say that its figures are distances" in faults(tmp_path)[0]


def test_a_matrix_from_r_has_no_corner(tmp_path):
    (tmp_path / "road.txt").write_text('"A" "B"\n"A" 0 40\n"B" 40 0\n')
    assert cost(write(tmp_path, modes="mode,cost_per_tkm|road,1", shipments=ORDER)) == 400


def book_with(folder, change, **tables):
    path = save_workbook(folder / "net.xlsx", sheets(**NETWORK | tables))
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("header", "code", "tons"),
    [("Weight", '#,##0 "kg"', 12), ("Weight", r"0\ \k\g", 12), ("Weight (kg)", '0.0, "t"', 12)],
)
def test_a_unit_in_a_cells_format(tmp_path, header, code, tons):
    def change(book):
        book["shipments"]["C1"] = header
        book["shipments"]["C2"] = 12000
        book["shipments"]["C2"].number_format = code

    assert read(book_with(tmp_path, change))[0].shipments[0].tons == tons


@pytest.mark.parametrize("code", ["hh:mm", "[h]:mm", 'd "d" h:mm', "yyyy-mm-dd hh:mm"])
@pytest.mark.parametrize("hours", [7.5, 24, 25.5, 54])
def test_a_duration_in_any_format(tmp_path, code, hours):
    def change(book):
        book["links"]["D2"] = timedelta(hours=hours)
        book["links"]["D2"].number_format = code

    path = book_with(tmp_path, change, links="from,to,cost_per_t,time_h|A,B,1,1")
    assert read(path)[0].network.links["time_h"][0] == hours


def test_hidden_rows_are_named_and_a_hidden_sheet_with_a_rival_is_asked_about(tmp_path):
    def hide_row(book):
        book["shipments"].row_dimensions[2].hidden = True

    def hide_sheet(book):
        book["links"].sheet_state = "hidden"

    assert "the hidden row(s) 2 are read too" in read(book_with(tmp_path, hide_row))[1][0]
    assert "may replace the hidden" in faults(book_with(tmp_path, hide_sheet, Current=LINKS))[0]


def test_further_orders_in_a_workbook_beside_the_tables(tmp_path):
    save_workbook(write(tmp_path, **NETWORK) / "april.xlsx", sheets(Shipments=ORDER))
    assert "may be more shipments" in faults(tmp_path)[0]


def test_two_currencies_in_the_cells_formats(tmp_path):
    def change(book):
        for cell, code in (("D2", "[$EUR] 0"), ("D3", "[$JPY] 0")):
            book["links"][cell] = 5
            book["links"][cell].number_format = code

    assert "is in JPY" in faults(book_with(tmp_path, change))[0]


def test_a_formula_without_a_value_in_an_old_workbook(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("links")
    rows = [["from", "to", "cost_per_t", "capacity_t"], ["A", "B", 1, xlwt.Formula("2*5")]]
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(str(tmp_path / "net.xls"))
    assert "a formula without a value" in faults(tmp_path / "net.xls")[0]


def test_one_shipment_beyond_the_limit(tmp_path):
    write(tmp_path, links=LINKS, shipments=ORDER + "|A,B,1" * 200_000)
    assert "200,001 shipments, and the limit is 200,000" in faults(tmp_path)[0]
