"""The cells that several tables of a plan have in common."""

import math
from collections.abc import Iterator
from typing import Any

from modalshift.model.evaluation import Evaluation
from modalshift.model.journey import shown_opening
from modalshift.model.network import Network

Row = dict[str, Any]


def labelled_cases(evaluation: Evaluation) -> Iterator[tuple[Row, Evaluation]]:
    """Each scenario's evaluation, with the cell that names it. Without scenarios there is none."""
    if not evaluation.scenarios:
        yield {}, evaluation
    for scenario, case in zip(evaluation.problem.scenarios, evaluation.scenarios, strict=True):
        yield {"scenario": scenario.name}, case


def link_cells(network: Network, link: int) -> Row:
    """A link's two cities and its mode."""
    tail, head, mode = network.names_of(link)
    return {"from": tail, "to": head, "mode": mode}


def departure_cells(network: Network, link: int, repetition: int) -> Row:
    """The service and the time of a departure, if the network has a timetable."""
    if not network.has_timetable:
        return {}
    opens_h = shown_opening(network, link, repetition)
    service = network.service_of(link) or None
    return {"service": service, "depart_h": opens_h} | clock_cells(network, depart=opens_h)


def clock_cells(network: Network, **times_h: float | None) -> Row:
    """Times in the form of the input, where that is not plain hours."""
    clock = network.clock
    if clock.form == "hours":
        return {}
    return {name: None if hours is None else clock.text(hours) for name, hours in times_h.items()}


def finite(value: float | None) -> float | None:
    """A figure; None in place of an endless one, which tables and JSON cannot hold."""
    return float(value) if value is not None and math.isfinite(value) else None
