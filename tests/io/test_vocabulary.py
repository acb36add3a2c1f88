"""The size of every unit, and the names of tables and columns."""

import pytest

from modalshift.io.vocabulary import units
from modalshift.io.vocabulary.headers import (
    count_known_columns,
    has_links_word,
    has_mode_word,
    match_header,
    mode_named,
    mode_of_list,
    near_miss,
    table_named,
    table_suggested,
)
from modalshift.io.vocabulary.schema import COLUMNS
from modalshift.io.vocabulary.units import AmbiguousUnit, read_unit, words

MILE_KM = 1.609344
POUND_T = 0.45359237 / 1000
#: For each quantity, spellings between commas, and their size in the model's unit.
SIZES = {
    "LENGTH": {
        "km, kms, kilometre, kilometres, kilometer, kilometers, 公里, 千米": 1,
        "m, metre, metres, meter, meters, 米": 0.001,
        "mi, mile, miles, 英里": MILE_KM,
        "nmi, NM, nautical miles, 海里": 1.852,
        "ft, foot, feet": MILE_KM / 5280,
        "yd, yard, yards": MILE_KM / 1760,
        "100 km, hundred km": 100,
    },
    "TIME": {
        "h, hr, hrs, hour, hours, 小时": 1,
        "s, sec, secs, second, seconds, 秒": 1 / 3600,
        "min, mins, minute, minutes, 分钟": 1 / 60,
        "d, day, days, 天": 24,
        "wk, week, weeks": 7 * 24,
    },
    "LOAD": {
        "t, ton, tons, tonne, tonnes, MT, metric tons, 吨, TEU, TEUs": 1,
        "kg, kgs, kilo, kilos, kilogram, kilograms, 千克, 公斤": 0.001,
        "g, gram, grams, 克": 0.000001,
        "lb, lbs, pound, pounds": POUND_T,
        "short ton": 2000 * POUND_T,
        "long tons": 2240 * POUND_T,
        "kt, kton, ktonnes, kilotonnes, 千吨, kTEU, x1000 t, 10^3 t, 1e3 t, '000 t": 1000,
        "万吨, 10^4 t": 10_000,
        "10⁶ t, 1000000 t": 1_000_000,
        "FEU, FEUs, FFE, FFEs": 2,
    },
    "MONEY": {
        "EUR, $, €, £, ¥, USD, yuan, 元": 1,
        "cent, cents, ¢": 0.01,
        "hundreds": 100,
        "k, thousands, ths, tsd, 000s, 千": 1000,
        "万, 万元": 10_000,
        "lakh": 100_000,
        "million, mn, mio, 百万": 1_000_000,
        "crore": 10_000_000,
        "亿": 100_000_000,
        "billion, bn": 1_000_000_000,
    },
    "SPEED": {
        "km/h, kmh, kph, kmph": 1,
        "mph, miles per hour": MILE_KM,
        "kn, kt, kts, knots, 节": 1.852,
        "m/s, mps": 3.6,
        "km/day": 1 / 24,
    },
    "COST": {
        "per t, EUR/t": 1,
        "per kg": 1000,
        "per 100 kg": 10,
        "cents per t, per t (cents), per t (cents EUR)": 0.01,
        "per FEU": 0.5,
    },
    "CO2": {"kg/t, per t, kgCO2e/t": 1, "g/t, gCO2/t": 0.001, "t/t, tCO2eq/t, kg/kg": 1000},
    "COST_RATE": {
        "per tkm, $/t·km, per tonne-km, 元/吨公里, per TEUkm": 1,
        "per tonne-mile, per tmi, per metric ton-mile": 1 / MILE_KM,
        "per 1000 tkm": 0.001,
    },
    "CO2_RATE": {"kg/tkm, kg per ton and km": 1, "g/tkm": 0.001},
    "HANDLING": {"h/t": 1, "min/t": 1 / 60},
    "HOURLY_COST": {"per t and h": 1, "per t and day": 1 / 24},
    "TAX": {"per kg": 1, "EUR/t": 0.001},
}


@pytest.mark.parametrize("quantity", SIZES)
def test_the_size_of_each_unit(quantity):
    for spellings, size in SIZES[quantity].items():
        for text in spellings.split(", "):
            unit = read_unit(words(text), getattr(units, quantity))
            assert unit.factor == pytest.approx(size, rel=1e-12), text


@pytest.mark.parametrize(
    ("text", "quantity", "tons_per_teu", "unit"),
    [
        ("kg", units.LOAD, 12, (0.001, "t")),
        ("FEU", units.LOAD, None, (2, "TEU")),
        ("FEU", units.LOAD, 12, (24, "t")),
        ("per TEU", units.COST, 8, (0.125, "t")),
        ("km", units.LENGTH, 12, (1, "")),
        ("per kg", units.TAX, None, (1, "")),
        ("kg", units.LENGTH, None, None),
        ("km km", units.LENGTH, None, None),
        ("per km", units.LENGTH, None, None),
        ("thousand", units.LOAD, None, None),
        ("EUR", units.LOAD, None, None),
        ("km", units.SPEED, None, None),
        ("per t", units.COST_RATE, None, None),
        ("TEU/t", units.CO2, None, None),
        ("leagues", units.LENGTH, None, None),
    ],
)
def test_a_unit_must_suit_its_quantity(text, quantity, tons_per_teu, unit):
    assert read_unit(words(text), quantity, tons_per_teu) == unit


@pytest.mark.parametrize(
    ("text", "quantity"),
    [("m", units.TIME), ("Mt", units.LOAD), ("Mtpa", units.LOAD), ("/ton-mile", units.COST_RATE)],
)
def test_an_ambiguous_unit_is_refused(text, quantity):
    with pytest.raises(AmbiguousUnit):
        read_unit(words(text), quantity)


#: For each table, headers between commas, and the column that they name.
HEADERS = {
    "links": {
        "Origin, source, u, tail, Ship From, fromNodeID, from (city), 起点": "from",
        "Destination, target, v, head, discharge port, 终点": "to",
        "Transport mode, modality, travel mode": "mode",
        "dist, Length in m, km, miles, km distance, 运输距离": "distance_km",
        "cap, max load (t)": "capacity_t",
        "directed, oneway yes/no": "one_way",
        "freight rate, Price per kg, EUR cost per t": "cost_per_t",
        "transit time, hours, minutes": "time_h",
        "emissions, CO2e (g/t)": "co2_kg_per_t",
        "departs, earliest departure": "depart_from_h",
        "latest departure": "depart_until_h",
        "arrival, arrival time": "arrive_h",
        "headway": "every_h",
        "days of operation": "days",
        "m, colour, old cost, cost centre, from date, u n, km to, speed": None,
    },
    "modes": {"name": "mode", "rate": "cost_per_tkm", "mph, velocity": "speed_kmh"},
    "transfers": {
        "from, From mode, mode 1": "from_mode",
        "to, mode b": "to_mode",
        "transfer cost": "cost_per_t",
        "time (h)": "time_h",
        "time (h/t), handling time": "time_h_per_t",
        "node": "city",
    },
    "terminals": {"name, port": "city", "capex, fixed cost": "investment"},
    "shipments": {
        "order id": "id",
        "qty, kg, TEU, demand per week": "tons",
        "earliest arrival": "earliest_h",
        "due date": "latest_h",
        "ready": "release_h",
    },
    "scenarios": {"id": "scenario", "p, weight pct": "probability", "tax": "carbon_tax"},
    "cities": {"osmid": "city", "lat deg N, y": "latitude", "lng, easting": "longitude"},
    "plan": {"id": "shipment", "departure": "depart", "parallel link": "parallel"},
}


@pytest.mark.parametrize("table", HEADERS)
def test_the_column_that_each_header_names(table):
    for headers, column in HEADERS[table].items():
        for header in headers.split(", "):
            match = match_header(table, header)
            assert (match and match.column.name) == column, header


def test_the_columns_that_each_table_needs():
    assert {table: [c.name for c in COLUMNS[table] if c.required] for table in COLUMNS} == {
        "modes": ["mode"],
        "links": ["from", "to"],
        "transfers": ["from_mode", "to_mode", "cost_per_t"],
        "terminals": ["city", "investment"],
        "shipments": ["origin", "destination", "tons"],
        "scenarios": ["scenario", "probability"],
        "periods": ["period", "years"],
        "cities": ["city"],
        "plan": ["from", "to", "mode"],
    }


@pytest.mark.parametrize(
    ("header", "rank", "unit", "fits"),
    [
        ("Distance in KM", 0, (), True),
        ("length", 1, (), True),
        ("km", 1, ("km",), True),
        ("miles", 2, ("miles",), True),
        ("u (id)", 2, (), True),
        ("length (leagues)", 1, ("leagues",), False),
        ("length kg", 1, ("kg",), False),
        ("cost $", 1, ("money",), False),
    ],
)
def test_how_well_a_header_names_its_column(header, rank, unit, fits):
    match = match_header("links", header)
    assert (match.rank, match.unit, match.fits) == (rank, unit, fits)


def test_known_columns_are_counted_for_one_table_and_without_single_letters():
    assert count_known_columns(["from", "origin", "to", "km", "tons", "latitude"]) == 3
    assert count_known_columns(["u", "v", "km"]) == 1


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("dats", None),  # Under five letters, no slip is allowed.
        ("evary", "every_h"),  # Under ten, one is.
        ("evari", None),
        ("srevice", "service"),
        ("servce", "service"),
        ("servicee", "service"),
        ("service", None),
        ("kapasity", None),
        ("kapasity_t", None),
        ("kapacity (kg)", "capacity_t"),
        ("diztanse_km", "distance_km"),  # From ten on, two are.
        ("diztansa_km", None),
    ],
)
def test_a_near_miss(header, column):
    found = near_miss(header, COLUMNS["links"])
    assert (found and found.name) == column


@pytest.mark.parametrize(
    ("name", "named", "suggested"),
    [
        ("Edge list", "links", "links"),
        ("links (miles)", "links", "links"),
        ("links 1000", None, None),
        ("links old", None, None),
        ("Lanes", None, "links"),
        ("Order data", None, "shipments"),
        ("node table", None, "cities"),
        ("handling costs", None, "transfers"),
        ("Read me", "about", None),
    ],
)
def test_the_table_that_a_name_stands_for(name, named, suggested):
    assert (table_named(name), table_suggested(name)) == (named, suggested)


@pytest.mark.parametrize(
    ("name", "found"),
    [
        ("Rail", (0, ())),
        ("fast rail (km)", (1, ("km",))),
        ("Distance by rail in mi", (0, ("mi",))),
        ("rail cost", None),
        ("road", None),
    ],
)
def test_the_mode_that_a_name_stands_for(name, found):
    assert mode_named(name, ["rail", "Fast rail", "-"]) == found


def test_what_else_a_name_says():
    assert list(map(mode_of_list, ["Deep_sea links (km)", "links"])) == ["Deep sea", "links"]
    assert list(map(has_mode_word, ["railways 2030", "trail"])) == [True, False]
    assert list(map(has_links_word, ["our network", "matrix"])) == [True, False]


@pytest.mark.parametrize("header", ["hours", "minutes"])
def test_a_unit_of_time_alone_names_the_duration(header):
    for table in ("links", "transfers"):
        assert match_header(table, header).column.name == "time_h"
