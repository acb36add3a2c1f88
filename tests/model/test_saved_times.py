"""The input tables of a problem give its times back, to the second."""

from datetime import datetime

import pandas as pd

import modalshift as ms


def test_a_slot_that_opened_before_the_first_date_keeps_its_seconds():
    slot = {"depart_from_h": "Sun 23:00:10", "depart_until_h": "Mon 02:00:20", "every_h": 168}
    link = {"from": "A", "to": "B", "cost_per_t": 1, "time_h": 1, **slot}
    order = {"origin": "A", "destination": "B", "tons": 1, "release_h": datetime(2026, 3, 30, 1)}
    problem = ms.from_frames(links=pd.DataFrame([link]), shipments=pd.DataFrame([order]))
    links = problem.to_tables()["links"]
    assert links["depart_from_h"] == ["Sun 23:00:10"]
    assert links["depart_until_h"][0].startswith("Mon 02:00:20")
    assert ms.deadline_curve(problem)["deadline"].tolist() == ["2026-03-30 02:00"]
