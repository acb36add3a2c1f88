"""A mode or a solver looks the same in every picture."""

from modalshift import frontier, plot
from modalshift.plot.solvers import solver_looks
from modalshift.plot.style import mode_series


def test_a_kind_of_mode_keeps_its_colour_in_any_network():
    air, road, rail, water = mode_series(["airway", "highway", "railway", "waterway"])
    assert mode_series(["Road", "railroad", "sea"]) == [road, rail, water]
    assert mode_series(["铁路", "air"]) == [rail, air]


def test_no_two_modes_share_a_series():
    assert len(set(mode_series(["pipeline", "sea", "barge", "truck", "drone"]))) == 5


def test_a_solver_keeps_its_look_whoever_else_is_drawn():
    few = solver_looks(["mine", "GA"])
    many = solver_looks(["Exact", "Heuristic", "GA", "GA variant", "HiGHS, flow model", "mine"])
    assert few == {name: many[name] for name in few}
    assert len({look["color"] for look in many.values()}) == len(many)


def test_the_frontiers_legend_lies_outside_its_data_and_its_cost_is_in_money(base):
    axes = plot.frontier(frontier(base), currency="$")
    axes.figure.draw_without_rendering()
    assert not axes.get_legend().get_window_extent().overlaps(axes.get_window_extent())
    assert axes.get_ylabel() == "Cost without tax ($)"
