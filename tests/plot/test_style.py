"""A mode or a solver looks the same in every picture."""

from modalshift import frontier, plot
from modalshift.plot.solvers import solver_looks
from modalshift.plot.style import figure_files, legend_below, mode_series, plain_numbers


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


def test_axes_show_plain_numbers(axes):
    plain_numbers(axes, "xy")
    assert axes.xaxis.get_major_formatter()(1_200_000) == "1,200,000"
    assert axes.yaxis.get_major_formatter()(0.001) == "0.001"


def test_panels_share_one_legend(figure):
    for axes, labels in zip(figure.subplots(1, 2), ["ab", "bc"], strict=True):
        for label in labels:
            axes.plot([], [], label=label)
        axes.legend()
    legend_below(figure, 3)
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.get_texts()] == ["a", "b", "c"]
    assert [axes.get_legend() for axes in figure.axes] == [None, None]


def test_the_same_picture_gives_the_same_files():
    def draw(figure):
        figure.text(0, 0, "$x$")

    files = figure_files(draw, [".svg", ".pdf"])
    assert files == figure_files(draw, [".svg", ".pdf"])
    assert b"<dc:date>" not in files[0]
    assert b"CreationDate" not in files[1]
