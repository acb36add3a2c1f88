"""Join the tables of a sweep's studies, and draw cost and CO2 against the swept keys."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from modalshift.analysis.summary import KG_PER_TON
from modalshift.io.output.files import frame_csv, write_atomically
from modalshift.plot.style import (
    PAGE_WIDTH,
    as_label,
    legend_below,
    marked,
    plain_numbers,
    save_figure,
)
from modalshift.study.contenders import is_seeded, label
from modalshift.study.pipeline import Study
from modalshift.study.report import planned_files
from modalshift.study.runs import with_columns
from modalshift.study.saved import Ledger, recorded_tables

_LEDGER_FILE = "meta/written.txt"
_PICTURE_FILES = ("sweep.png", "sweep.pdf")
#: The labels that tell the cases of an experiment apart, where it has no ``instance``.
_CASE_COLUMNS = ("reading", "earliest_h", "latest_h")
#: A sweep over these keys is about the seeded solvers, whose results they change.
_SOLVER_KEYS = ("solver.", "seed", "repeats")
#: With more lines than this in a panel, the legend names none of them.
_MOST_LINES_NAMED = 16


class SweepPart(NamedTuple):
    """One study of a sweep: its value of each swept key, and the tables that it made."""

    values: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]


def sweep_ledger(folder: Path, studies: Sequence[Study]) -> Ledger:
    """The ledger of a sweep's joined files, once none of those is found to be in the way."""
    recorded = []
    if folder.name == "multirun" and not (folder / _LEDGER_FILE).exists():
        for out in folder.glob("*/"):  # Format 1 has no ledger, and joined its studies' tables.
            for tables in recorded_tables(out).values():
                recorded += [*_PICTURE_FILES, *(f"{table}.csv" for table in tables)]
    planned = [file for study in studies for file in planned_files(study)]
    tables = [file.removeprefix("results/") for file in planned if file.endswith(".csv")]
    ledger = Ledger(folder, recorded, _LEDGER_FILE)
    ledger.require_free([*_PICTURE_FILES, *tables])
    return ledger


def join_sweep(ledger: Ledger, parts: Sequence[SweepPart], preferred: Collection[str]) -> None:
    """Write each table joined over the parts, and a picture of one that has costs and CO2.

    The picture is of a ``preferred`` table if possible, or else of a table of single runs.
    """
    keys = list(parts[0].values)
    names = dict.fromkeys(name for part in parts for name in part.tables)
    ledger.claim([*_PICTURE_FILES, *(f"{name}.csv" for name in names)])
    joined = {name: _joined_table(name, parts, keys) for name in names}
    for name, table in joined.items():
        write_atomically(ledger.out / f"{name}.csv", frame_csv(table))

    if keys:
        favourites = [name for name in joined if name in preferred]
        single_runs = [name for name in joined if name.startswith("runs/")]
        for name in dict.fromkeys([*favourites, *single_runs, *joined]):
            points = _points(joined[name], keys)
            if len(points):
                paths = [ledger.out / file for file in _PICTURE_FILES]
                save_figure(partial(_draw, points=points, keys=keys), paths)
                return
    ledger.delete(_PICTURE_FILES)  # They would show an earlier sweep.


def _joined_table(name: str, parts: Sequence[SweepPart], keys: list[str]) -> pd.DataFrame:
    """The rows of a table in all parts that have it, with a leading column for each swept key."""
    parts = [part for part in parts if name in part.tables]
    column_of = {key: _swept_column(key, name, parts) for key in keys}
    frames = []
    for part in parts:
        table = part.tables[name]
        swept = {column_of[key]: [part.values[key]] * len(table) for key in keys}
        other_columns = table.drop(columns=list(swept), errors="ignore")
        frames.append(pd.concat([pd.DataFrame(swept, table.index), other_columns], axis=1))
    return pd.concat(frames, ignore_index=True)


def _swept_column(key: str, name: str, parts: Sequence[SweepPart]) -> str:
    """The key, or ``swept_KEY`` if the table has a column of that name with other values."""
    for part in parts:
        table = part.tables[name]
        if key in table and not table[key].eq(part.values[key]).all():
            return f"swept_{key}"
    return key


def _points(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The mean cost and CO2 for each case and each combination of the swept values.

    The means are those of the seeded solvers if the sweep varies their settings. Otherwise they
    are those of the table's first solver, which gives the optima.
    """
    swept_columns = [f"swept_{key}" if f"swept_{key}" in table else key for key in keys]
    if "instance" in table and "instance" not in swept_columns:
        case_columns = ["instance"]
    else:
        case_columns = [n for n in _CASE_COLUMNS if n in table and n not in swept_columns]

    rows = _rows_with_plans(table, swept_columns)
    solvers = rows["solver"].fillna("exact").astype(str)
    seeded = solvers.map(is_seeded)
    if any(key.startswith(_SOLVER_KEYS) for key in keys) and seeded.any():
        rows = rows[seeded]
        case_columns.append("solver")
    elif len(rows):
        rows = rows[solvers == solvers.iloc[0]]

    groups = rows.groupby([*swept_columns, *case_columns], sort=False, dropna=False)
    means = groups[["total_cost", "co2_kg"]].mean().reset_index()
    means = means.rename(columns=dict(zip(swept_columns, keys, strict=True)))
    case_texts = []
    for row in means.to_dict("records"):
        case_texts.append(_case_text({name: row[name] for name in case_columns}))
    return means[[*keys, "total_cost", "co2_kg"]].assign(case=case_texts)


def _rows_with_plans(table: pd.DataFrame, swept_columns: list[str]) -> pd.DataFrame:
    """The rows that have a cost and CO2. Of a study that tries several taxes, only the highest."""
    rows = with_columns(table, ["total_cost", "untaxed_cost", "co2_kg", "solver"])
    rows["total_cost"] = rows["total_cost"].fillna(rows["untaxed_cost"])
    rows = rows.dropna(subset=["total_cost", "co2_kg"])
    if "carbon_tax" in rows and "carbon_tax" not in swept_columns:
        highest_tax = rows.groupby(swept_columns, dropna=False)["carbon_tax"].transform("max")
        rows = rows[rows["carbon_tax"] == highest_tax]
    return rows


def _case_text(case: Mapping[str, Any]) -> str:
    words = []
    if case.get("reading"):
        words.append(case["reading"])
    if "instance" in case:
        words.append(f"instance {case['instance']}")
    if pd.notna(case.get("latest_h")):
        words.append(f"[{case['earliest_h']:g}, {case['latest_h']:g}] h")
    if "solver" in case:
        words.append(f"{label(case['solver'])}, mean")
    return ", ".join(words)


def _draw(figure: Figure, points: pd.DataFrame, keys: list[str]) -> None:
    """A row of panels for each key, with a line for each case and each value of the other keys."""
    panels = figure.subplots(len(keys), 2, squeeze=False)
    style_numbers: dict[str, int] = {}
    for (cost_axes, co2_axes), key in zip(panels, keys, strict=True):
        line_names = _line_names(points, [other for other in keys if other != key])
        has_legend = line_names.nunique() <= _MOST_LINES_NAMED
        is_numeric = pd.api.types.is_numeric_dtype(points[key]) and points[key].dtype != bool
        for name, rows in points.groupby(line_names, sort=False):
            if is_numeric:
                line = rows.sort_values(key)
            else:
                line = rows.assign(**{key: rows[key].astype(str)})
            look = marked(style_numbers.setdefault(str(name), len(style_numbers)))
            legend_text = as_label(str(name).strip(", ")) if has_legend else None
            cost_axes.plot(line[key], line["total_cost"], label=legend_text, **look)
            co2_axes.plot(line[key], line["co2_kg"] / KG_PER_TON, **look)
        cost_axes.set(xlabel=key, ylabel="Total cost")
        co2_axes.set(xlabel=key, ylabel="CO₂ (t)")
        plain_numbers(cost_axes)
        plain_numbers(co2_axes)
    legend_entries = min(len(style_numbers), _MOST_LINES_NAMED * len(keys))
    figure.set_size_inches(PAGE_WIDTH, 2.8 * len(keys) + 0.07 * legend_entries)
    legend_below(figure, 3 if len(keys) == 1 else 2)


def _line_names(points: pd.DataFrame, other_keys: list[str]) -> "pd.Series[str]":
    """For each point, its case and its values of the keys that are not on the axis."""
    if not other_keys:
        return points["case"]
    settings = [f"{key}=" + points[key].astype(str) for key in other_keys]
    return points["case"].str.cat(pd.concat(settings, axis=1), sep=", ")
