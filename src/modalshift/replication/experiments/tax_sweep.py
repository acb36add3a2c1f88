"""Figs 11 and 12: CO2 against the tax, and the most that any tax saves."""

import math

import pandas as pd

from modalshift.replication.experiments import cases
from modalshift.replication.experiments.cases import CASE, PLAN, WINDOW
from modalshift.replication.setting import Setting
from modalshift.study.runner.job import Job
from modalshift.study.runner.work import trace_taxes

_CURVE = "tax_curve"


def jobs(setting: Setting) -> list[Job]:
    """The exact curve of each window; the optimum and the GA at a few taxes."""
    own, options = setting.config.experiments.tax_sweep, cases.optimum_options(setting)
    curves = [
        Job(trace_taxes, problem.with_policy(carbon_tax=0), options, {**labels, "solver": _CURVE})
        for labels, problem in cases.windowed(setting)
    ]
    return curves + cases.case_jobs(setting, [0.0, *(own.taxes if own else ())], variant=False)


def tables(setting: Setting, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """fig11 has a row at each break point and each sampled tax; fig12 a row for each window."""
    is_curve = runs["solver"] == _CURVE
    curves = runs[is_curve].reindex(columns=CASE + PLAN)
    sampled = cases.case_table(setting, runs[~is_curve], "table6").assign(break_point=False)
    breaks = curves[curves["carbon_tax"] > 0].assign(break_point=True)
    fig11 = pd.concat([sampled, breaks] if len(breaks) else [sampled], ignore_index=True)
    fig11["window"] = fig11.groupby(WINDOW, sort=False, dropna=False).ngroup()
    fig11 = fig11.sort_values(["window", "carbon_tax"], kind="stable").drop(columns="window")

    rows = []
    windows = (frame.groupby(WINDOW, sort=False, dropna=False) for frame in (curves, sampled))
    for (_, curve), (_, samples) in zip(*windows, strict=True):
        first, last = curve.iloc[0], curve.iloc[-1]
        ga = samples["ga_co2_kg"] if "ga_co2_kg" in samples else pd.Series([math.nan])
        rows.append(
            {
                **first[[*WINDOW, "status"]].to_dict(),
                "co2_no_tax_kg": first["co2_kg"],
                "co2_least_kg": last["co2_kg"],
                "plateau_tax": last["carbon_tax"] if pd.notna(last["co2_kg"]) else math.nan,
                "saving_pct": _saving_pct(first["co2_kg"], last["co2_kg"]),
                "ga_saving_pct": _saving_pct(ga.iloc[0], ga.min()),
            }
        )
    return {"fig11": fig11, "fig12": cases.beside_printed(setting, pd.DataFrame(rows), "fig12")}


def _saving_pct(untaxed_kg: float, least_kg: float) -> float:
    return round(100 * (1 - least_kg / untaxed_kg), 8) if untaxed_kg else 0.0
