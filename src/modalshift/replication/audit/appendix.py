"""The audit's appendix in the report: the tests, the assumptions, the findings and their tables."""

import pandas as pd

from modalshift.pages.article import Block
from modalshift.pages.columns import cell, with_windows
from modalshift.pages.markup import Grid, as_markdown
from modalshift.study.experiment import Results

_CODINGS_SHOWN = 4
_ASSUMPTIONS = """What we assume, where the paper is silent or says two things:

- **Capacities.** The printed plans and Table 5 cannot both stand, so both readings are reported.
- **Mode codes and investment.** The paper gives two orders of the modes, and no investment cost.
  Both are derived from its printed totals. No transfer exists before a city is invested in.
- **GA.** Fitness comes from the total cost, and the best valid plan of any generation is returned.
  The population and the adaptive penalty are our tuning. The *variant* adds elitism, derives the
  investments from the modes and never draws a closed link; none of that is in the paper.
- **Heuristic.** From the last leg back, the time repair takes the mode that gains most hours for
  each extra dollar, until the plan is on time or stuck. It is mirrored for early arrival.
"""


def tests_grid(claims: pd.DataFrame) -> Grid:
    """The test behind each verdict."""
    headings = {"claim": "Claim", "test": "Test", "rests_on": "Rests on"}
    caption = (
        "The test behind each verdict. It is made under each reading that we tried: without "
        "capacities and with them, or at each setting of the GA. If these differ, the claim partly "
        "holds."
    )
    return Grid.of(claims, headings, caption)


def audit_blocks(results: Results) -> list[Block]:
    """The verdicts at other settings, our assumptions, the findings and the tables behind them."""
    findings = [
        f"{row['number']}. **{row['topic']}.** {as_markdown(row['finding'])}\n"
        for row in results["findings"].to_dict("records")
    ]
    return [
        *_sensitivity_grids(results),
        _ASSUMPTIONS,
        "The audit of the printed results uses the paper's settings, whatever the overrides:",
        "".join(findings),
        recomputed_grid(results["audit"]),
        _pairs_grid(results["audit_pairs"]),
        _savings_grid(results["audit_savings"]),
        _codings_grid(results["audit_codings"]),
    ]


def recomputed_grid(audit: pd.DataFrame) -> Grid:
    """Each printed plan beside its recomputed figures and its gap to the optimum."""
    frame = with_windows(audit)
    frame["keeps_table5"] = frame["broken_table5"].isna()
    headings = {
        "window": "Window (h)",
        "carbon_tax": "Tax",
        "modes": "Printed: modes",
        "investments": "Printed: invests in",
        "printed_cost": "Printed: cost",
        "printed_co2_kg": "Printed: CO2 (kg)",
        "recomputed_cost": "Recomputed: cost",
        "recomputed_co2_kg": "Recomputed: CO2 (kg)",
        "time_h": "Recomputed: time (h)",
        "keeps_table5": "Recomputed: keeps Table 5",
        "gap_uncapacitated_pct": "Above the optimum (%): no capacities",
        "gap_table5_pct": "Above the optimum (%): Table 5",
        "rank": "Cheapest first: rank",
        "plans_in_window": "Cheapest first: of",
    }
    caption = "Table 6 as printed, recomputed. A blank gap means that the window has no optimum."
    return Grid.of(frame, headings, caption)


def _pairs_grid(pairs: pd.DataFrame) -> Grid:
    headings = {
        "window": "Window (h)",
        "untaxed_modes": "Printed modes: for no tax",
        "taxed_modes": "Printed modes: for the tax",
        "untaxed_plan_cost": "Recomputed cost at no tax: the first",
        "taxed_plan_cost": "Recomputed cost at no tax: the second",
        "taxed_is_cheaper": "The second is cheaper",
    }
    caption = (
        "Table 6 against itself. Capacities do not depend on the tax, so where the taxed plan is "
        "the cheaper without it, the other is not optimal."
    )
    return Grid.of(with_windows(pairs), headings, caption)


def _savings_grid(traces: pd.DataFrame) -> Grid:
    headings = {
        "window": "Window (h)",
        "printed_saving_pct": "Quoted (%)",
        "printed_untaxed_co2_kg": "Printed CO2 (kg)",
        "plans_in_window": "Plans tried",
        "modes": "Nearest plan",
        "co2_kg": "Its CO2 (kg)",
        "saving_pct": "Its saving (%)",
        "traced": "Matches",
    }
    caption = "The quoted savings, measured from Table 6's untaxed CO2 to every plan in the window."
    return Grid.of(with_windows(traces), headings, caption)


def _codings_grid(codings: pd.DataFrame) -> Grid:
    headings = {
        "coding": "Coding",
        "co2_cells_matched": "CO2 cells matched",
        "largest_co2_error_kg": "Largest CO2 error (kg)",
        "implied_investment_cost": "Inferred investment",
        "cost_cells_matched": "Cost cells matched",
    }
    caption = (
        f"The best of all {len(codings)} codings of the modes. CO2 tests a coding on its own. The "
        "investment is then the median of what the printed totals leave over for each city."
    )
    return Grid.of(codings.head(_CODINGS_SHOWN), headings, caption)


def _sensitivity_grids(results: Results) -> list[Grid]:
    """For each setting that was varied, the verdicts with a column for each of its values."""
    claims = results["claims"].set_index("id")
    grids = []
    for setting, rows in results["sensitivity"].groupby("setting", sort=False):
        verdicts = rows.pivot(index="id", columns="value", values="verdict")
        verdicts.columns = pd.Index([cell("value", value) for value in verdicts.columns])
        frame = claims[["claim"]].join(verdicts, how="inner")
        grids.append(Grid.of(frame, caption=f"The verdicts at other values of the {setting}."))
    return grids
