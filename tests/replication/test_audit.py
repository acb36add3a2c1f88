import pytest

from modalshift.replication.audit import recosting


@pytest.fixture(scope="module")
def audit():
    return recosting.recost()


def test_the_printed_plans_recost_in_all_cells_but_one(audit):
    assert len(audit) == 12 and audit["co2_matches"].all()
    odd = audit.loc[~audit["cost_matches"], ["earliest_h", "printed_cost", "recomputed_cost"]]
    assert odd.to_numpy().tolist() == [[50, 104_628, pytest.approx(105_628)]]
    assert audit["table7_matches"].dropna().tolist() == [True] * 6


def test_the_printed_plans_break_table5_and_nothing_else(audit):
    assert audit["broken_table5"].str.contains("its capacity is 0 t").all()
    assert (audit["broken_uncapacitated"] == "").all()
    assert (audit["gap_uncapacitated_pct"] > 0).all()


def test_the_taxed_plans_beat_the_untaxed_ones_without_tax(audit):
    pairs = recosting.taxed_beats_untaxed(audit)
    assert pairs["taxed_is_cheaper"].tolist() == [True] * 6
    assert pairs["taxed_plan_cost"][0] == pytest.approx(123_090)
    dearer = audit.assign(recomputed_untaxed_cost=1e6)
    assert not recosting.taxed_beats_untaxed(dearer)["taxed_is_cheaper"].any()


def test_one_coding_fits_and_implies_the_investment():
    codings = recosting.try_codings()
    (best,) = codings[codings["co2_cells_matched"] > 1].to_dict("records")
    assert len(codings) == 24
    assert best["coding"] == "1 airway, 2 highway, 3 railway, 4 waterway"
    assert best["implied_investment_cost"] == pytest.approx(1000)


def test_four_quoted_savings_are_traced():
    traces = recosting.trace_savings()
    assert traces["traced"].tolist() == [True, True, True, True, False]
    assert traces["modes"][3] == "1-1-3-3-3-1 or 3-1-1-3-3-3"
    assert round(traces["saving_pct"][4], 2) == 41.53


def test_most_printed_plans_are_among_the_dearest_that_keep_their_window(audit):
    assert audit["rank"].tolist() == [7, 4, 33, 28, 78, 76, 138, 129, 225, 205, 355, 334]
    assert audit["plans_in_window"].tolist()[::2] == [13, 35, 79, 152, 241, 361]
