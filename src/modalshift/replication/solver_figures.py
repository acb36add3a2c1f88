"""The solvers compared: the GA's convergence, gap and time against size, and the benchmark."""

import math

import pandas as pd
from matplotlib.figure import Figure

from modalshift.pages.columns import case_labels, instance_label, solver_label, solvers_in
from modalshift.plot.canvas import GREY, legend_below, marked, plain_numbers, style
from modalshift.replication.experiments.algorithms import STAND_IN
from modalshift.replication.experiments.benchmark import PEERS, PROCESS_GROUPS

_GAP = "Gap to the optimum (%)"
_ORDER = ("ga", "ga_variant", "heuristic")


def draw_convergence(figure: Figure, convergence: pd.DataFrame) -> None:
    """Median and quartiles over the seeds of the best valid plan so far."""
    instances = convergence.groupby("instance")
    rows, columns = math.ceil(instances.ngroups / 3), min(instances.ngroups, 3)
    figure.set_size_inches(7.2, 0.9 + 1.9 * rows)
    for place, (_, instance) in enumerate(instances, 1):
        axes, first = figure.add_subplot(rows, columns, place), instance.iloc[0]
        for number, (name, curve) in enumerate(instance.groupby("solver", sort=False)):
            x, look = curve["generation"], style(number)
            label = f"{solver_label(str(name))}: median and quartiles"
            axes.plot(x, curve["median_gap_pct"], label=label, **look)
            band = curve["q1_gap_pct"], curve["q3_gap_pct"]
            axes.fill_between(x, *band, color=look["color"], alpha=0.18, linewidth=0)
        axes.set_title(f"Instance {instance_label(first)}, {first['legs']} legs", fontsize=8.5)
        axes.set(xlim=(0, instance["generation"].max() or 1), ylim=(0, None))
        axes.set(xlabel="Generation" if place > instances.ngroups - columns else "")
        axes.set(ylabel=_GAP if (place - 1) % columns == 0 else "")
    legend_below(figure, 2)


def draw_algorithms(figure: Figure, table8: pd.DataFrame) -> None:
    """The gap of the solvers that give no proof, and the time of all."""
    frame = table8.sort_values("legs")
    gap, time = figure.subplots(1, 2, sharex=True)
    present = solvers_in(frame)
    names = [n for n in _ORDER if n in present] + [n for n in present if n not in _ORDER]
    for number, name in enumerate(names):
        label, look = solver_label(name), marked(number)
        time.plot(frame["legs"], frame[f"{name}_cpu_s"], label=label, **look)
        if name in _ORDER:
            gap.plot(frame["legs"], frame[f"{name}_gap_pct"], clip_on=False, **look)
    gap.set(ylabel=_GAP, ylim=(0, None), title="Quality (for the GA, its best run)")
    time.set(ylabel="CPU time of one run (s)", title="Time")
    if (frame[[f"{name}_cpu_s" for name in names]] > 0).any(axis=None):
        time.set_yscale("log")
    plain_numbers(time)
    stand_ins = ", ".join(map(str, frame.loc[frame["source"] == STAND_IN, "legs"]))
    for axes in (gap, time):
        axes.set_xlabel(f"Legs\n(stand-ins: {stand_ins})" if stand_ins else "Legs")
        axes.set_xticks(frame["legs"].unique())
    legend_below(figure, 4)


def draw_benchmark(figure: Figure, benchmark: pd.DataFrame) -> None:
    """The median time of each solver on each case. A hollow marker means that runs were stopped."""
    frame = benchmark[~benchmark["group"].isin(PROCESS_GROUPS)].reset_index()
    frame = frame.assign(exact_s=frame["median_s"], exact_stopped=frame["runs"] - frame["proven"])
    axes = figure.subplots()
    figure.set_size_inches(7.2, 1.2 + 0.2 * len(frame))
    for number, name in enumerate(("exact", *PEERS)):
        if f"{name}_s" in frame:
            look, stopped = marked(number) | {"linestyle": "none"}, frame[f"{name}_stopped"] > 0
            seconds = frame[f"{name}_s"]
            axes.plot(seconds.mask(stopped), frame.index, label=solver_label(name), **look)
            axes.plot(seconds.where(stopped), frame.index, markerfacecolor="white", **look)
    axes.plot([], [], "o", color=GREY, mfc="white", label="some runs met the time limit")
    axes.set_yticks(frame.index, case_labels(frame), fontsize=8)
    axes.set(xscale="log", xlabel="Median time (s)", ylim=(len(frame) - 0.3, -0.7))
    plain_numbers(axes, "x")
    legend_below(figure, 5)
