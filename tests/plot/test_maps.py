"""What a map draws, and where. In HUB, A is at (0, 0), B at (100, 0) and C at (100, 350)."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import modalshift as ms
from modalshift import plot
from modalshift.model import Transfer
from modalshift.plot.layout import positions
from modalshift.plot.style import mode_colours
from tests.analysis.cases import COSTS_ONLY, FAR, FUTURES, HUB, problem_of, without_proof
from tests.support import network, one_shipment

A, B, C = [0, 0], [100, 0], [100, 350]
ROAD, RAIL = mode_colours(["road", "rail"])


def flows(axes):
    """The ends, colour and width of each line, and whether it is solid."""
    return sorted(
        (line.get_xydata().tolist(), line.get_color(), line.get_linewidth(), not line.is_dashed())
        for line in axes.lines
        if len(line.get_xdata())
    )


def marks(axes):
    return {
        points.get_label(): points.get_offsets().tolist()
        for points in axes.collections
        if not points.get_label().startswith("_")
    }


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def roads(*pairs, **fields):
    return replace(network([(*pair, "road", 1, 1) for pair in pairs]), **fields)


def test_one_route(axes):
    problem = problem_of(FAR)
    plot.plan(problem, ms.solve(problem), axes)
    assert axes.get_title() == "Optimal plan: cost 1,100, CO₂ 400 kg, 9.0 h"
    assert [line[:3] for line in flows(axes)] == [([A, B], ROAD, 2.6), ([B, C], RAIL, 2.6)]
    assert marks(axes) == {"investment": [B], "origin": [A], "destination": [C]}
    assert [link.tolist() for link in axes.collections[0].get_segments()] == [
        [A, B],
        [A, C],
        [B, C],
    ]
    assert {name.get_text(): list(name.xy) for name in axes.texts} == {"A": A, "B": B, "C": C}


def test_the_width_of_a_flow_grows_with_its_tons(axes):
    problem = problem_of(HUB)
    plot.plan(problem, without_proof(ms.solve(problem)), axes)
    assert axes.get_title() == "Unproven plan: cost 1,300, CO₂ 500 kg"
    assert flows(axes) == [
        ([A, B], ROAD, 7, True),
        ([B, C], RAIL, pytest.approx(0.7 + 6.3 * 20 / 30), True),
    ]
    assert legend(axes) == ["road", "rail", "30 t, both ways", "investment"]


def test_both_directions_add_up_and_two_modes_lie_side_by_side(axes):
    net = network([("A", "B", "road", 2, 1), ("A", "B", "rail", 1, 1, 0, 1)], two_way=True)
    net = replace(net, coordinates={"A": (0, 0), "B": (0, 1)}, projected=True)
    shipments = [ms.Shipment("", *ends, tons) for ends, tons in [("AB", 4), ("BA", 5), ("AB", 1)]]
    problem = ms.Problem(net, shipments)
    road, rail = plot.plan(problem, ms.solve(problem), axes).lines[:2]
    assert (road.get_linewidth(), rail.get_linewidth()) == pytest.approx((7, 0.7 + 6.3 / 9))
    apart = rail.get_transform().transform((0, 0)) - road.get_transform().transform((0, 0))
    assert 72 * apart / axes.figure.dpi == pytest.approx([0, (7 + 1.4) / 2])


def test_the_title_holds_only_figures_that_are_given(figure):
    first, second = figure.subplots(2)
    futures, bare = problem_of(FUTURES, max_regret=0.3), problem_of(COSTS_ONLY)
    plot.plan(futures, ms.solve(futures).evaluation, first)
    assert first.get_title() == "Your plan: expected cost 1,540, CO₂ 620 kg"
    plot.plan(bare, ms.evaluate(bare, ms.Plan(((0,), (0,)))), second)
    assert second.get_title() == (
        "Your plan (not valid): cost 600\n(a diagram: no coordinates were given)"
    )


def test_a_comparison_draws_gains_solid_and_losses_dotted(axes):
    problem = problem_of(HUB)
    plot.comparison(ms.compare(problem.without_link("B", "C"), problem), axes)
    assert axes.get_title() == "What moved: cost -500, CO₂ -400 kg"
    assert flows(axes) == [
        ([A, B], ROAD, 7, True),
        ([A, C], ROAD, 7, False),
        ([B, C], RAIL, 7, True),
    ]
    assert marks(axes) == {"opened": [B]}
    assert legend(axes) == ["road", "rail", "20 t, more", "less", "opened"]


def test_a_comparison_in_which_nothing_moves(axes):
    plot.comparison(ms.compare(problem_of(HUB), problem_of(HUB, carbon_tax=0.5)), axes)
    assert axes.get_title() == "No freight moved: cost +250, CO₂ +0 kg"
    assert (flows(axes), marks(axes)) == ([], {"terminal kept": [B]})


def test_a_comparison_gives_no_co2_where_one_side_lacks_it(axes):
    plot.comparison(ms.compare(problem_of(HUB), problem_of(COSTS_ONLY)), axes)
    assert axes.get_title() == "What moved: cost +500"
    assert marks(axes) == {"closed": [B]}


def test_transfers_are_marked_in_the_order_of_the_route(axes):
    """The order of a set would change the saved file from run to run."""
    cities = "AHBGCFDE"
    legs = zip(cities, cities[1:], itertools.cycle(["road", "rail"]), strict=False)
    net = network([(*leg, 1, 1) for leg in legs], {(None, "road", "rail"): Transfer(0, 0, 0)})
    coordinates = {city: (0, x) for x, city in enumerate(cities)}
    problem = one_shipment(replace(net, coordinates=coordinates, projected=True), "A", "E")
    plot.plan(problem, ms.solve(problem), axes)
    assert marks(axes)["existing transfer"] == [[x, 0] for x in range(1, 7)]


def test_what_cannot_be_drawn():
    problem = problem_of(HUB)
    with pytest.raises(ms.InputError, match="there is no plan to draw"):
        plot.plan(problem, ms.solve(problem.with_deadline(1)))
    with pytest.raises(TypeError, match=r"plot\.plan takes what solve"):
        plot.plan(problem, ms.solve(problem).plan)
    with pytest.raises(TypeError, match=r"plot\.comparison takes what"):
        plot.comparison(problem)


def test_longitude_runs_across_and_shrinks_with_the_latitude(axes):
    problem = one_shipment(roads("AB", coordinates={"A": (59, 179), "B": (61, -179)}), "A", "B")
    plot.plan(problem, ms.solve(problem), axes)
    assert marks(axes) == {"origin": [[179, 59]], "destination": [[181, 61]]}
    assert axes.get_aspect() == pytest.approx(1 / math.cos(math.radians(60)))


def test_a_city_without_coordinates_lies_among_its_neighbours():
    known = {"A": (0, 0), "C": (0, 50), "D": (100, 50)}
    places, is_map = positions(roads("AB", "BC", "CD", coordinates=known, projected=True))
    assert is_map
    # Midway between A and C, and moved by 4% of the map's size so that it hides no city.
    assert places.tolist() == [[0, 0], [25 + 4, 0], [50, 0], [50, 100]]


def test_without_coordinates_distance_stands_for_the_number_of_legs():
    line, is_map = positions(roads("AB", "BC", "CD", coordinates={"A": (5, 5)}))
    assert not is_map
    assert np.diff(line[:, 0]) == pytest.approx([line[1, 0] - line[0, 0]] * 3)
    assert (line[0, 0] < 0, line[:, 1]) == (True, pytest.approx([0] * 4, abs=1e-6))
    triangle, _ = positions(roads("AB", "BC", "CA"))
    sides = [math.dist(*ends) for ends in itertools.combinations(triangle, 2)]
    assert sides == pytest.approx([1, 1, 1])
