"""Give each demand its keys, and run the compiled walks that those steer."""

from collections import defaultdict

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from modalshift.model import Network, Shipment
from modalshift.model.index import Floats, Records
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.cache import NetworkCache, cache_of
from modalshift.solvers.exact.graph import Charges, Prices, graph_of, terms_of
from modalshift.solvers.exact.kernel.graph import TERMS, Graph, Terms
from modalshift.solvers.exact.kernel.walks import SIGNPOST, TAKEN, TRIP, VISIT, Walks, walk_all
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.figures import least_hours
from modalshift.solvers.form.parts import Load

#: A leg is up to three steps: its link, and the handling and the terminal before it.
_STEPS_IN_A_LEG = 3


class Walker:
    """A demand has a key for each city from which it can reach its destination.

    Attributes
    ----------
    size
        The keys of all demands together.
    loads
        In the order in which trips and steps number them.
    """

    def __init__(self, form: Form) -> None:
        self._form = form
        self._no_charges = Charges(np.zeros(len(form.network.cities)))
        self.size = 0
        self.loads: list[Load] = []
        self._most_steps = 0
        guides: list[Load] = []
        signposts = []
        sharing = defaultdict[NetworkCache, list[int]](list)
        for demand in form.demands(form.problem.policy.fixed_routes):
            # No lighter load is later anywhere, or is too heavy where this one fits.
            guide = demand.heaviest
            posts = _signposts(demand.loads[0].network, guide, first_key=self.size)
            keys = int(np.count_nonzero(posts["legs"] > 0))
            self.size += keys
            for load in demand.loads:
                sharing[cache_of(load.network, guide.commodity)].append(len(guides))
                self._most_steps += _STEPS_IN_A_LEG * (keys + 1)
                self.loads.append(load)
                guides.append(load._replace(shipment=guide))
                signposts.append(posts)

        self._batches: list[tuple[Graph, Walks]] = []
        for cache, numbers in sharing.items():
            walks = Walks(
                loads=np.array(numbers),
                terms=np.array([self._terms(cache, self.loads[i]) for i in numbers], TERMS),
                guides=np.array([self._terms(cache, guides[i]) for i in numbers], TERMS),
                signposts=np.array([signposts[i] for i in numbers]),
                visits=np.empty(0, VISIT),
                reach=np.empty(0),
            )
            case = form.cases[self.loads[numbers[0]].case].problem
            self._batches.append((graph_of(case, cache, walks.terms, self._no_charges), walks))

    def walk(self, vectors: Floats) -> tuple[Records, Records]:
        """A `TRIP` by vector and load, and each step that is `TAKEN`. A route's are in order."""
        network = self._form.network
        trips = np.zeros((len(vectors), len(self.loads)), TRIP)
        taken = np.empty(len(vectors) * self._most_steps, TAKEN)
        count = 0
        for graph, walks in self._batches:
            # Each call has its own working space, so that threads can share an encoding.
            own_graph = graph._replace(terms=np.empty(1, TERMS))
            visits = np.zeros(len(network.cities), VISIT)
            own_walks = walks._replace(visits=visits, reach=np.empty(len(network.links)))
            count += walk_all(own_graph, own_walks, vectors, trips, taken[count:])
        return trips, taken[:count]

    def _terms(self, cache: NetworkCache, load: Load) -> Terms:
        untaxed = Prices(per_cost=load.shipment.tons, per_kg=0.0, tax=0.0, charges=self._no_charges)
        return terms_of(
            self._form, self._form.cases[load.case].policy, cache, load.shipment, untaxed
        )


def _signposts(network: Network, shipment: Shipment, first_key: int) -> Records:
    """Each city's fewest legs and hours to the destination, on the shipment's links."""
    links = network.links_for(shipment.commodity)
    origin = network.position[shipment.origin]
    may_leave = network.index.through[links["tail"]] | (links["tail"] == origin)
    fits = links["capacity_t"] + TOLERANCE >= shipment.tons
    links = links[may_leave & fits & (links["head"] != origin)]
    cities = len(network.cities)
    backwards = csr_matrix((np.ones(len(links)), (links["head"], links["tail"])), (cities, cities))
    destination = network.position[shipment.destination]
    legs = csgraph.dijkstra(backwards, indices=destination, unweighted=True)
    signposts = np.empty(cities, SIGNPOST)
    signposts["legs"] = np.where(np.isfinite(legs), legs, -1)
    signposts["hours"] = least_hours(links, cities, destination)
    signposts["key"] = first_key + np.cumsum(signposts["legs"] > 0) - 1
    return signposts
