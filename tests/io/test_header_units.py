"""A word in a header that looks like a unit is converted or asked about, and never dropped."""

import pytest

from tests.files import faults, read, write

LINKS = "from,to,cost_per_t|A,B,10"


def tons_under(tmp_path, header, title="", **answers):
    write(tmp_path, links=LINKS, shipments=f"{title}|origin,destination,{header}|A,B,5")
    return read(tmp_path, column={header: "tons"}, **answers)[0].shipments[0].tons


@pytest.mark.parametrize(
    ("header", "tons"),
    [
        ("thousand tons in 2030", 5000),
        ("Tons (thousands)", 5000),
        ("thousands (t)", 5000),
        ("1000 t in 2030", 5000),
        ("kt/yr", 5000),
        ("Tonnes x1000", 5000),
        ("Tonnes (x 1000)", 5000),
        ("THS_T", 5000),
        ("Flow (10^6 t)", 5e6),
        ("ktpa", 5000),
        ("kg_2030", 0.005),
        ("short tons by rail", 5 * 0.90718474),
        ("million tonnes per year (base case)", 5e6),
        ("tons_2030", 5),
        ("week 12", 5),
        ("container weight", 5),
        ("min order", 5),
    ],
)
def test_converted(tmp_path, header, tons):
    assert tons_under(tmp_path, header) == pytest.approx(tons)


@pytest.mark.parametrize(
    "header",
    [
        "pallets",
        "m3 in 2030",
        "thousands in 2030",
        "Mt in 2030",
        "Mtpa",
        "k_2030",
        "g_2030",
    ],
)
def test_asked_about(tmp_path, header):
    write(tmp_path, links=LINKS, shipments=f"origin,destination,{header}|A,B,5")
    assert "--unit" in faults(tmp_path, column={header: "tons"})[0]
    assert tons_under(tmp_path, header, unit={header: "0.8 t"}) == 4


def test_a_scale_in_a_title_is_not_dropped(tmp_path):
    write(tmp_path, links=LINKS, shipments="Flows in thousands|origin,destination,tons|A,B,5")
    assert "a title says 'thousands'" in faults(tmp_path)[0]
    assert tons_under(tmp_path, "Flow", "Flows in thousand tons") == 5000
    assert tons_under(tmp_path, "tons", "The 1000 largest; values in million EUR") == 5


def test_a_forty_foot_container_is_two_teu(tmp_path):
    assert tons_under(tmp_path, "FFE", tons_per_teu=12) == 120
    assert tons_under(tmp_path, "FFEPerWeek", tons_per_teu=12) == 120


@pytest.mark.parametrize(
    ("header", "field", "figure"),
    [
        ("miles_by_road", "distance_km", 16.09344),
        ("minutes by road", "time_h", 1 / 6),
        ("t_ij", "time_h", 10),
        ("min_fee", "cost_per_t", 10),
        ("fee_eur_2020", "cost_per_t", 10),
        ("fee per kg in 2020", "cost_per_t", 10_000),
        ("fee per ton (cents)", "cost_per_t", 0.1),
        ("fee per ton (thousand EUR)", "cost_per_t", 10_000),
        ("fee per 100 kg", "cost_per_t", 100),
    ],
)
def test_figures_of_links(tmp_path, header, field, figure):
    write(tmp_path, links=f"from,to,cost,{header}|A,B,1,10")
    problem, _ = read(tmp_path, column={header: field})
    assert problem.network.links[field][0] == pytest.approx(figure)


@pytest.mark.parametrize(
    ("header", "field"),
    [("min_travel", "time_h"), ("fee per truck", "cost_per_t"), ("t per year", "capacity_t")],
)
def test_doubtful_figures_of_links(tmp_path, header, field):
    write(tmp_path, links=f"from,to,cost,{header}|A,B,1,10")
    assert "--unit" in faults(tmp_path, column={header: field})[0]


def test_a_matrix_of_0_and_1_holds_no_distances(tmp_path):
    write(tmp_path, modes="mode,cost_per_tkm|rail,1", rail=",A,B,C|A,0,1,|B,1.0,0,1|C,-,1,0")
    assert "only 0 and 1" in faults(tmp_path)[0]
    assert len(read(tmp_path, unit={"rail": "km"})[0].network.links) == 4


@pytest.mark.parametrize("header", ["t/h", "Weight (km)"])
def test_no_unit_is_suggested_for_another_dimension(tmp_path, header):
    write(tmp_path, links=LINKS, shipments=f"origin,destination,{header}|A,B,5")
    assert faults(tmp_path, column={header: "tons"})[0].endswith("give the figures in tons")
