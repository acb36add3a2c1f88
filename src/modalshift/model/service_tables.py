"""The tables of a plan's services: its new links, its vehicles, and the loads of its terminals."""

from modalshift.model.evaluation import Evaluation
from modalshift.model.rows import Row, departure_cells, finite, labelled_cases, link_cells
from modalshift.model.trip import handling_loads


def service_rows(evaluation: Evaluation) -> dict[str, list[Row]]:
    """The tables built_links, vehicles and terminal_loads, as far as they apply to the problem."""
    problem = evaluation.problem
    network = problem.network
    tables = {}
    if network.new_links:
        tables["built_links"] = built_link_rows(evaluation)
    if network.fleet:
        tables["vehicles"] = vehicle_rows(evaluation)
    if tables or network.has_terminal_capacities or problem.policy.door_mode:
        tables["terminal_loads"] = terminal_load_rows(evaluation)
    return tables


def built_link_names(evaluation: Evaluation) -> list[str]:
    """Each link that is built, in words."""
    return list(map(evaluation.problem.network.describe, evaluation.built_links))


def built_names(evaluation: Evaluation) -> list[str]:
    """The cities that are invested in, and then each other thing that is built."""
    return [decision.name(evaluation.problem.network) for decision in evaluation.design]


def built_link_rows(evaluation: Evaluation) -> list[Row]:
    """Each link that is built, with its tons in both directions (expected, with scenarios)."""
    network = evaluation.problem.network
    tons_on = dict.fromkeys(evaluation.built_links, 0.0)
    for link, tons in evaluation.loads_t.items():
        if link in network.new_links:
            tons_on[network.new_links[link]] += tons
    rows = []
    for link, tons in tons_on.items():
        row = link_cells(network, link)
        row["service"] = network.service_of(link) or None
        row["investment"] = network.links["investment"].item(link)
        rows.append(row | {"tons": tons})
    return rows


def vehicle_rows(evaluation: Evaluation) -> list[Row]:
    """The vehicles on each link in use, or on each departure, and how full they are.

    That is their load as a share of what they can take, within any capacity of the link.
    """
    network = evaluation.problem.network
    assert network.fleet is not None
    rows = []
    for label, case in labelled_cases(evaluation):
        for run in case.runs:
            size_t = network.fleet.size_t.item(run.link)
            room_t = finite(min(run.vehicles * size_t, network.links["capacity_t"].item(run.link)))
            row = label | link_cells(network, run.link)
            row["service"] = network.service_of(run.link) or None
            row |= departure_cells(network, run.link, run.repetition)
            row |= {
                "vehicles": run.vehicles,
                "vehicle_t": finite(size_t),
                "tons": run.tons,
                "full_pct": 100 * run.tons / room_t if room_t else None,
                "cost": run.cost,
                "co2_kg": run.co2_kg if network.has_co2 else None,
            }
            rows.append(row)
    return rows


def terminal_load_rows(evaluation: Evaluation) -> list[Row]:
    """The tons handled in each city where any are. A capacity of None is unlimited."""
    network = evaluation.problem.network
    rows = []
    for label, case in labelled_cases(evaluation):
        for city, tons in handling_loads(case.trips).items():
            capacity = finite(network.index.capacity_t[network.position[city]])
            rows.append(label | {"city": city, "tons": tons, "capacity_t": capacity})
    return rows
