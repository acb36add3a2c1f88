"""Bring tables of format 1 up to date in memory. Their files stay as they are.

Several releases wrote that format, so an old table is known by the columns that it lacks.
"""

from modalshift.replication.audit.recosting import with_ranks
from modalshift.replication.bench import with_slower_marked
from modalshift.replication.cases import with_papers_baseline
from modalshift.replication.experiments import comparison, tuning
from modalshift.study.runs import with_columns
from modalshift.study.saved import Saved

#: These tables hold sentences and verdicts, which format 1 worded and judged by other rules.
REWORDED_TABLES = ("findings", "sensitivity", "comparison_sensitivity")


def migrated(saved: Saved) -> Saved:
    """The same results, with every column that the reports draw from."""
    tables = dict(saved.tables)

    # Savings were measured from the optimum only.
    if "tax_sweep" in saved.meta and "saving_from_printed_pct" not in tables["fig12"]:
        is_papers_problem = bool(tables["fig12"]["printed_saving_pct"].notna().any())
        tables["fig12"] = with_papers_baseline(tables["fig12"], is_papers_problem)

    # The times stood in the table by instance, and a retrial kept the recorded form of penalty.
    # Some folders also lack the retrials' counts, and the runs that passed the time limit.
    if "comparison" in saved.meta and "comparison_times" not in tables:
        by_size = with_columns(tables["comparison"], ["over_limit"])
        tables["comparison"] = comparison.with_left_out(by_size, tables["runs/comparison"])
        tables["comparison_times"] = comparison.time_profile(tables["comparison_instances"])
        tables["comparison_instances"] = with_slower_marked(tables["comparison_instances"])
        retrials = with_columns(tables["comparison_sensitivity"], ["wins", "losses"])
        form = saved.meta["comparison"]["config"]["solver"]["ga"]["penalty_form"]
        tables["comparison_sensitivity"] = retrials.assign(penalty_form=form)

    # The printed plans were not ranked.
    if "audit" in tables and "rank" not in tables["audit"]:
        tables["audit"] = with_ranks(tables["audit"])

    # The GA's settings were chosen by another rule than the one that the report states.
    if "tuning" in saved.meta:
        tables["tuning"] = tuning.with_choice_marked(tables["tuning"])

    return Saved(tables, saved.meta)
