"""Made-up results that move each verdict through all its values."""

import pandas as pd
import pytest

from modalshift.replication.audit.claims import CLAIMS, judge
from modalshift.study.saved import Saved
from tests.studies import context_of

HOLDS, PARTLY, FAILS, UNTESTED = "holds", "partly holds", "does not hold", "cannot be tested"
NOT_REPRODUCED = "not reproduced"
CONFIG = {"solver": {"ga": {"population": 3000, "penalty_form": "adaptive"}}}
META = {
    name: {"differs_from_paper": {}}
    for name in ("carbon_tax", "tax_sweep", "audit", "algorithms", "comparison")
}


def results(
    modes="abcd",
    cost=(4, 3, 2, 1),
    co2=(4, 3, 2, 1),
    cut=(1, 1, 1, 1),
    saving=(1, 2, 3, 4),
    from_printed=(5, 6, 7, 8),
    displaced=(1, 1, 1, 1),
    ga_cost=(90, 90),
    ga_cpu=2.0,
    milp=("feasible", "unknown"),
    legs=(25, 30),
    status="optimal",
    retried=(HOLDS, HOLDS),
    first_tax=0.1,
):
    """By default, results on which every claim holds."""
    windows = pd.DataFrame({"reading": "table5", "earliest_h": range(4), "status": status})
    taxed = windows.assign(carbon_tax=0.12, modes=list(modes), total_cost=cost, co2_kg=co2)
    gaps = []
    for instance in range(2):
        for seed in range(10):
            labels = 10 * instance + seed, "stand-in", legs[instance]
            gaps += [
                (*labels, "heuristic", 20, None),
                (*labels, "ga", ga_cost[instance] - 80 + seed / 10, ga_cpu > 1),
            ]
    columns = ["instance", "source", "legs", "solver", "gap_pct", "slower_than_heuristic"]
    moved = {"displaced_if_free": list(map(bool, displaced)), "displaced_if_doubled": False}
    curves = windows.assign(carbon_tax=0, co2_kg=100)
    return {
        "table6": pd.concat(
            [taxed, taxed.assign(carbon_tax=0, co2_kg=taxed["co2_kg"] + list(cut))]
        ),
        "fig12": windows.assign(
            saving_pct=saving, saving_from_printed_pct=from_printed, plateau_tax=1.0
        ),
        "fig11": pd.concat(
            [curves, curves.assign(carbon_tax=first_tax, co2_kg=100 - pd.Series(saving))]
        ),
        "comparison_sensitivity": pd.DataFrame(
            {
                "setting": ["population", "penalty"],
                "value": [100, 1e9],
                "penalty_form": ["adaptive", "flat"],
                "verdict": retried,
                "wins": [15, 9],
                "losses": [5, 11],
            }
        ),
        "audit_transfers": pd.DataFrame(moved).assign(reading="table5"),
        "comparison_instances": pd.DataFrame(gaps, columns=columns),
        "table8": pd.DataFrame(
            {"instance": [1, 2], "source": "stand-in", "legs": legs, "highs_paper_status": milp}
        ).assign(highs_paper_cpu_s=9.0),
    }


def judged(tables, meta=META):
    records = {name: {"config": CONFIG} | record for name, record in meta.items()}
    return judge(Saved(tables, records)).set_index("id")


def verdicts(tables, meta=META):
    return judged(tables, meta)["verdict"].to_dict()


def test_a_claim_on_the_tax_that_partly_holds_says_where():
    conditions = judged(results(cut=(1, 0, 0, 0), saving=(1, 2, 0, 0)))["condition"]
    assert conditions["conclusion_3"].endswith("1 of 4 cases. A high enough tax does in 2.")
    assert conditions["plateau"].startswith("CO2 falls in 2 of 4 cases")
    assert not judged(results())["condition"][["conclusion_3", "plateau"]].any()


def test_a_verdict_carries_its_condition():
    conditions = judged(results(saving=(1, 2, 1, 4)))["condition"]
    assert conditions["conclusion_4"] == (
        "The savings rise at every step from the paper's own baseline, and at 2 of 3 steps from "
        "the true optimum."
    )


def test_the_verdict_on_the_ga_names_each_setting_under_which_it_differs():
    row = judged(results(retried=(HOLDS, FAILS))).loc["ga_beats_heuristic"]
    assert row["verdict"] == PARTLY
    assert row["condition"].startswith(
        "With our adaptive penalty and a population of 3,000 it wins on 20 instances and loses on "
        "0. But it wins 9 and loses 11 with a fixed penalty of 1e9 (form flat). "
    )
    assert "is 20% above the optimum on average, where the paper's is within 1%" in row["condition"]


def test_a_tax_far_above_the_papers_is_named():
    changes = {"cut": (1, 0, 0, 0), "saving": (1, 2, 3, 0), "first_tax": (0.1, 1.17, 31.96, 0)}
    condition = judged(results(**changes))["condition"]["conclusion_3"]
    assert condition.endswith("in 3, but 2 of those need about 10 to 270 times the paper's tax.")


def test_a_claim_that_holds_under_one_reading_alone_partly_holds():
    tables = results()
    unmoved = results(displaced=(0, 0, 0, 0))["audit_transfers"].assign(reading="uncapacitated")
    tables["audit_transfers"] = pd.concat([tables["audit_transfers"], unmoved])
    row = judged(tables).loc["conclusion_2"]
    assert (row["verdict"], row["condition"]) == (
        PARTLY,
        "It does not hold without capacities and holds with the capacities of Table 5.",
    )


def test_every_claim_can_hold():
    assert verdicts(results()) == {claim.id: HOLDS for claim in CLAIMS}


@pytest.mark.parametrize(
    ("claim", "change", "verdict"),
    [
        ("conclusion_1", {"modes": "aaab"}, PARTLY),
        ("conclusion_1", {"modes": "aaaa"}, FAILS),
        ("conclusion_2", {"displaced": (1, 0, 0, 0)}, PARTLY),
        ("conclusion_2", {"displaced": (0, 0, 0, 0)}, FAILS),
        ("conclusion_3", {"cut": (0, 0, 0, 0)}, PARTLY),
        ("conclusion_3", {"cut": (0, 0, 0, 0), "saving": (0, 0, 0, 0)}, FAILS),
        ("conclusion_4", {"saving": (1, 2, 1, 4)}, PARTLY),
        ("conclusion_4", {"from_printed": (1, 2, 1, 4)}, PARTLY),
        ("conclusion_4", {"saving": (1, 2, 1, 4), "co2": (1, 2, 3, 4)}, PARTLY),
        ("conclusion_4", {"saving": 1, "from_printed": 1, "co2": (1, 2, 3, 4)}, FAILS),
        ("later_is_cheaper", {"co2": (4, 3, 3, 1)}, PARTLY),
        ("later_is_cheaper", {"cost": (1, 2, 3, 4)}, FAILS),
        ("plateau", {"saving": (0, 2, 3, 4)}, PARTLY),
        ("plateau", {"saving": (0, 0, 0, 0)}, FAILS),
        ("plateau", {"status": "feasible"}, UNTESTED),
        ("ga_beats_heuristic", {"ga_cost": (90, 110)}, PARTLY),
        ("ga_beats_heuristic", {"ga_cpu": 0.5}, PARTLY),
        ("ga_beats_heuristic", {"retried": (PARTLY, HOLDS)}, PARTLY),
        ("ga_beats_heuristic", {"ga_cost": (110, 110), "retried": (FAILS, HOLDS)}, PARTLY),
        ("ga_beats_heuristic", {"ga_cost": (110, 110), "retried": (FAILS, FAILS)}, FAILS),
        # Only one instance in ten is cheaper, which the test does not take for a win.
        ("ga_beats_heuristic", {"ga_cost": (99.95, 99.95), "retried": (FAILS, FAILS)}, FAILS),
        ("exact_fails", {"milp": ("optimal", "unknown")}, PARTLY),
        ("exact_fails", {"milp": ("optimal", "optimal")}, NOT_REPRODUCED),
        ("exact_fails", {"legs": (10, 20)}, UNTESTED),
    ],
)
def test_the_data_flips_the_verdict(claim, change, verdict):
    assert verdicts(results(**change))[claim] == verdict


def test_a_short_time_limit_cannot_make_the_exact_method_fail():
    differs = context_of("solver.time_limit_s=0.1").changed_settings()
    meta = META | {"algorithms": {"differs_from_paper": differs}}
    assert verdicts(results(), meta)["exact_fails"] == UNTESTED


def test_a_changed_setting_drops_only_the_verdicts_that_rest_on_it():
    meta = META | {"comparison": {"differs_from_paper": {"solver.ga.mutation": [0.5, 0.1]}}}
    dropped = [claim for claim, v in verdicts(results(), meta).items() if v == UNTESTED]
    assert dropped == ["ga_beats_heuristic"]


def test_results_from_other_inputs_are_not_judged_together():
    meta = {name: record | {"input_digest": name} for name, record in META.items()}
    dropped = [claim for claim, v in verdicts(results(), meta).items() if v == UNTESTED]
    assert dropped == ["conclusion_3", "conclusion_4"]
