"""What a map shows of a plan, or of how two plans differ. The plot and the page both draw it."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from modalshift.analysis.comparison import terminals_of
from modalshift.model import Evaluation, Network
from modalshift.model.links import full_links

#: A smaller load is only rounding.
LEAST_TONS = 1e-6


class Connection(NamedTuple):
    """All links of one mode between two cities, in both directions."""

    city: str
    other_city: str
    mode: str

    @classmethod
    def of(cls, network: Network, link: int) -> "Connection":
        """The one that a link belongs to."""
        tail, head, mode = network.names_of(link)
        return cls(min(tail, head), max(tail, head), mode)

    @property
    def name(self) -> str:
        """In words."""
        return f"{self.city} – {self.other_city} by {self.mode}"


class Scene(NamedTuple):
    """A plan on its network. Of a change, the flows are the tons that each connection gains.

    Attributes
    ----------
    opened, kept, closed
        The cities whose terminals are built in this plan only, in both, or in the earlier only.
    built_links, dropped_links
        The same for the links.
    """

    network: Network
    flows: dict[Connection, float]
    opened: list[str]
    kept: list[str]
    closed: list[str]
    built_links: list[Connection]
    dropped_links: list[Connection]

    @classmethod
    def of(cls, plan: Evaluation, earlier: Evaluation | None = None) -> "Scene":
        """That of a plan, or of its change from an ``earlier`` one."""
        network = plan.problem.network
        flows = defaultdict[Connection, float](float)
        for link, tons in plan.loads_t.items():
            flows[Connection.of(network, link)] += tons
        new = set(terminals_of(plan, earlier) if earlier else plan.investments)
        new_links = _built_links(plan)
        old = set[str]()
        old_links = set[Connection]()
        if earlier:
            for link, tons in earlier.loads_t.items():
                flows[Connection.of(earlier.problem.network, link)] -= tons
            old = set(terminals_of(earlier, plan))
            old_links = _built_links(earlier)
            network = _joint_network(earlier.problem.network, network)
        return cls(
            network=network,
            flows={each: tons for each, tons in flows.items() if abs(tons) > LEAST_TONS},
            opened=sorted(new - old),
            kept=sorted(new & old),
            closed=sorted(old - new),
            built_links=sorted(new_links - old_links),
            dropped_links=sorted(old_links - new_links),
        )

    @property
    def largest_t(self) -> float:
        """The load of the widest line."""
        return max(map(abs, self.flows.values()), default=0.0)


def _built_links(plan: Evaluation) -> set[Connection]:
    return {Connection.of(plan.problem.network, link) for link in plan.built_links}


def _joint_network(first: Network, second: Network) -> Network:
    """A network to draw on, with the cities, modes and links of both."""
    cities = tuple(dict.fromkeys(first.cities + second.cities))
    position = {city: number for number, city in enumerate(cities)}
    renumbered = np.array([position[city] for city in second.cities])
    second_links = full_links(second.links)
    for end in ("tail", "head"):
        second_links[end] = renumbered[second_links[end]]
    return Network(
        cities=cities,
        modes=tuple(dict.fromkeys(first.modes + second.modes)),
        links=np.concatenate([full_links(first.links), second_links]),
        coordinates={**second.coordinates, **first.coordinates},
        projected=first.projected,
        load_unit=first.load_unit,
    )
