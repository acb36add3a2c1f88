"""Build a problem from what the tables say."""

import numpy as np

from modalshift.io.findings import Findings
from modalshift.io.problem.contents import Contents
from modalshift.io.problem.doubts import report_doubts
from modalshift.io.problem.one_clock import rebase_links, rebase_shipments
from modalshift.io.vocabulary.currencies import only_currency
from modalshift.model import InputError, Network, Problem
from modalshift.model.index import Ints
from modalshift.model.names import name_order, split_cells


def assemble(contents: Contents, findings: Findings) -> Problem:
    """The problem, after any closures. The notices of the whole reading are issued now."""
    network = _network(contents, findings)
    shipments = rebase_shipments(contents.shipments, contents.clock)
    problem = Problem(
        network=network,
        shipments=tuple(shipments),
        policy=contents.policy,
        scenarios=contents.scenarios,
    )
    if gaps := [figure for figure in contents.transfer_gaps if figure not in network.missing]:
        findings.notice(
            contents.transfers_label, f"has no column {' or '.join(gaps)}, which is read as 0"
        )
    findings.names_door_mode = contents.policy.door_mode is not None
    report_doubts(problem, findings)
    problem = _with_closures(problem, findings)
    findings.close()
    return problem


def _network(contents: Contents, findings: Findings) -> Network:
    """The network, with its cities and services sorted so that the order of rows is lost."""
    linked = contents.linked
    links = linked.links
    rebase_links(links, linked.recurs, contents.clock)
    cities = sorted(linked.cities.names, key=name_order)
    services = sorted(linked.services)
    city_numbers = _renumbering(linked.cities.names, cities)
    links["tail"] = city_numbers[links["tail"]]
    links["head"] = city_numbers[links["head"]]
    links["service"] = _renumbering(linked.services, services)[links["service"]]
    return Network(
        cities=tuple(cities),
        modes=tuple(linked.modes.names),
        links=links,
        transfers=contents.transfers,
        terminals=contents.terminals,
        coordinates=contents.places.coordinates,
        rates=dict(zip(linked.modes.names, linked.rates.general, strict=True)),
        services=tuple(services),
        endpoints_only=contents.places.endpoints_only,
        projected=contents.places.projected,
        load_unit=next(iter(findings.load_units), "t"),
        clock=contents.clock,
        commodity_rates=linked.rates.commodity_rates,
        commodities_only=linked.rates.commodities_only,
        currency=only_currency(findings.currencies),
        doubtful_links={
            (linked.cities.names[tail], linked.cities.names[head], linked.modes.names[mode]): doubt
            for (tail, head, mode), doubt in findings.doubtful_links.items()
        },
        saved_edits=findings.saved_edits,
    )


def _renumbering(old: list[str], new: list[str]) -> Ints:
    """For each name in its old position, its new one."""
    position = {name: number for number, name in enumerate(new)}
    return np.array([position[name] for name in old])


def _with_closures(problem: Problem, findings: Findings) -> Problem:
    """A problem without the links and the terminals that are closed."""
    for text in findings.reading.close:
        with findings.at(f"--close {text}"):
            names = split_cells(text)
            if len(names) not in (2, 3):
                raise InputError("write it as FROM,TO or FROM,TO,MODE")
            problem = problem.without_link(*names)
    for city in findings.reading.close_terminal:
        with findings.at(f"--close-terminal {city}"):
            problem = problem.without_terminal(city)
    return problem
