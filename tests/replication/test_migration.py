import pytest

from modalshift.replication.audit.claims import Verdict, with_retrials
from modalshift.replication.migration import migrated
from modalshift.study.saved import read_saved
from tests.support import ROOT


@pytest.fixture(scope="module")
def second_release():
    return migrated(read_saved(ROOT / "tests/release/second"))


def test_old_results_gain_the_saving_from_the_papers_plans(second_release):
    savings = second_release.tables["fig12"]["saving_from_printed_pct"].dropna()
    assert savings.round(2).tolist() == [5.14, 13.31, 25.35, 31.24, 40.53, 56.73]


def test_an_old_tuning_is_marked_by_todays_rule(second_release):
    # All forms tie on their worst gap, so the first by name is taken. Its best weight is 30.
    chosen = second_release.tables["tuning"].query("chosen")
    assert chosen[["penalty", "population"]].to_numpy().tolist() == [[30, 20], [3, 20]]


def test_an_old_retrial_has_a_verdict_in_place_of_its_counts(second_release):
    condition = with_retrials(Verdict("holds", "It wins."), second_release).condition
    assert "'does not hold' with a population of" in condition
    assert "It was not tried under a fixed penalty." in condition


def test_an_old_comparison_and_audit_gain_what_the_report_draws_from():
    tables = migrated(read_saved(ROOT / "tests/release/third")).tables
    assert tables["audit"]["rank"].tolist()[4:6] == [78, 76]
    assert set(tables["comparison_sensitivity"]["penalty_form"]) == {"dearest"}
    assert tables["comparison"]["left_out"].dropna().tolist() == [0] * 4
    seconds = tables["comparison_instances"].pivot(index="case", columns="solver", values="cpu_s")
    slowest = (seconds["exact"] / seconds.min(axis=1)).max()
    assert tables["comparison_times"]["slower_exact"].iloc[-1] == pytest.approx(slowest)


def test_todays_results_need_no_migration(committed):
    saved = read_saved(committed)
    for name, table in migrated(saved).tables.items():
        assert table.equals(saved.tables[name]), name
