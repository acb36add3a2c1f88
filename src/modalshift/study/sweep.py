"""Join the tables of a sweep's runs, and draw cost and CO2 against the swept keys."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from modalshift.io.output.files import frame_csv, write_atomically
from modalshift.plot.style import as_label, legend_below, marked, plain_numbers, save_figure
from modalshift.study.contenders import is_seeded, label, with_columns
from modalshift.study.saved import Saved

#: The labels of a run that make it a case of its own, and the tables that are best to draw.
_CASE = ("reading", "earliest_h", "latest_h", "instance")
_PREFERRED = ("runs/time_windows", "runs/algorithms")
_MOST_NAMED = 16


def join_sweep(folder: Path, parts: Sequence[tuple[Mapping[str, Any], Saved]]) -> None:
    """Write TABLE.csv for every table of any run, and sweep.png. A part has its swept values."""
    keys, joined = list(parts[0][0]), {}
    for name in dict.fromkeys(name for _, saved in parts for name in saved.tables):
        own = [(values, saved.tables[name]) for values, saved in parts if name in saved.tables]
        joined[name] = _joined(own, keys)
        write_atomically(folder / f"{name}.csv", frame_csv(joined[name]))
    paths = [folder / f"sweep.{suffix}" for suffix in ("png", "pdf")]
    names = sorted(joined, key=lambda name: (name not in _PREFERRED, name[:5] != "runs/"))
    for points in (_points(joined[name], keys) for name in names if keys):
        if len(points):
            save_figure(partial(_draw, points=points, keys=keys), paths)
            return
    for path in paths:
        path.unlink(missing_ok=True)


def _joined(
    parts: Sequence[tuple[Mapping[str, Any], pd.DataFrame]], keys: list[str]
) -> pd.DataFrame:
    """A key that is also a column with other values becomes swept_KEY."""
    clash = {k for k in keys for values, f in parts if k in f and not f[k].eq(values[k]).all()}
    frames = []
    for values, frame in parts:
        swept = {f"swept_{k}" if k in clash else k: [values[k]] * len(frame) for k in keys}
        rest = frame.drop(columns=list(swept), errors="ignore")
        frames.append(pd.concat([pd.DataFrame(swept, frame.index), rest], axis=1))
    return pd.concat(frames, ignore_index=True)


def _points(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Mean cost and CO2 by swept values and case: of the optima, or of the solvers being varied."""
    columns = [f"swept_{key}" if f"swept_{key}" in table else key for key in keys]
    case = [name for name in _CASE if name in table and name not in columns]
    if "instance" in case:
        case = ["instance"]
    rows = with_columns(table, ["total_cost", "untaxed_cost", "co2_kg", "solver"])
    rows["total_cost"] = rows["total_cost"].fillna(rows["untaxed_cost"])
    rows = rows.dropna(subset=["total_cost", "co2_kg"])
    if "carbon_tax" in rows and "carbon_tax" not in columns:
        highest = rows.groupby(columns, dropna=False)["carbon_tax"].transform("max")
        rows = rows[rows["carbon_tax"] == highest]
    solver = rows["solver"].fillna("exact").astype(str)
    varied = solver.map(is_seeded) & any(k.startswith(("solver.", "seed", "repeats")) for k in keys)
    rows = rows[varied if varied.any() else solver == next(iter(solver), "")]
    case += ["solver"] * bool(varied.any())
    means = rows.groupby([*columns, *case], sort=False, dropna=False)[
        ["total_cost", "co2_kg"]
    ].mean()
    points = means.reset_index().rename(columns=dict(zip(columns, keys, strict=True)))
    texts = [_case_text({name: row[name] for name in case}) for row in points.to_dict("records")]
    return points[[*keys, "total_cost", "co2_kg"]].assign(case=texts)


def _case_text(case: Mapping[str, Any]) -> str:
    words = [case.get("reading"), f"instance {case['instance']}" if "instance" in case else ""]
    if pd.notna(case.get("latest_h")):
        words.append(f"[{case['earliest_h']:g}, {case['latest_h']:g}] h")
    if "solver" in case:
        words.append(f"{label(case['solver'])}, mean")
    return ", ".join(filter(None, words))


def _draw(figure: Figure, points: pd.DataFrame, keys: list[str]) -> None:
    """A row of panels for each key, with a line for each case and value of the other keys."""
    panels = figure.subplots(len(keys), 2, squeeze=False)
    numbers: dict[str, int] = {}
    for (cost, co2), key in zip(panels, keys, strict=True):
        others = [f"{other}=" + points[other].astype(str) for other in keys if other != key]
        names = (
            points["case"].str.cat(pd.concat(others, axis=1), sep=", ")
            if others
            else points["case"]
        )
        is_number = pd.api.types.is_numeric_dtype(points[key]) and points[key].dtype != bool
        for name, line in points.groupby(names, sort=False):
            line, number = (
                line.sort_values(key) if is_number else line,
                numbers.setdefault(str(name), len(numbers)),
            )
            x = line[key] if is_number else line[key].astype(str)
            text = as_label(str(name).strip(", ")) if names.nunique() <= _MOST_NAMED else None
            cost.plot(x, line["total_cost"], label=text, **marked(number))
            co2.plot(x, line["co2_kg"] / 1000, **marked(number))
        cost.set(xlabel=key, ylabel="Total cost")
        co2.set(xlabel=key, ylabel="CO₂ (t)")
        plain_numbers(cost)
        plain_numbers(co2)
    figure.set_size_inches(7.2, 2.8 * len(keys) + 0.07 * min(len(numbers), _MOST_NAMED * len(keys)))
    legend_below(figure, 3 if len(keys) == 1 else 2)
