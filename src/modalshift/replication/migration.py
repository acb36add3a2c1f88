"""Bring the tables of an earlier release up to date in memory. Their files stay as they are.

Every release so far wrote format 1, so an old table is known by the columns that it lacks.
"""

from modalshift.replication.experiments import tuning
from modalshift.replication.savings import with_papers_baseline
from modalshift.study.runs import with_columns
from modalshift.study.saved import Saved


def migrated(saved: Saved) -> Saved:
    """The same results, with every column that the reports draw from."""
    tables = dict(saved.tables)

    # The first two releases measured savings from the optimum only.
    if "tax_sweep" in saved.meta and "saving_from_printed_pct" not in tables["fig12"]:
        is_papers_problem = bool(tables["fig12"]["printed_saving_pct"].notna().any())
        tables["fig12"] = with_papers_baseline(tables["fig12"], is_papers_problem)

    # The second release saved the GA's verdicts without their counts, and had no time limit on
    # a user's algorithm.
    if "comparison" in saved.meta:
        tables["comparison"] = with_columns(tables["comparison"], ["over_limit"])
        retrials = tables["comparison_sensitivity"]
        tables["comparison_sensitivity"] = with_columns(retrials, ["wins", "losses"])

    # The second release chose the GA's settings by another rule than the one the report states.
    if "tuning" in saved.meta:
        tables["tuning"] = tuning.with_choice_marked(tables["tuning"])

    return Saved(tables, saved.meta)
