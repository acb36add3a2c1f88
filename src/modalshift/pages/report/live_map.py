"""The flows on a report's map, and the data from which its script redraws them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from modalshift.analysis.comparison import terminals_of
from modalshift.model import Evaluation, Network, Shipment, Trip
from modalshift.model.plan_tables import departures_text, route_text
from modalshift.pages.report.canvas import Canvas
from modalshift.pages.report.content import View
from modalshift.pages.report.units import Units
from modalshift.plot.network_map import joint_network
from modalshift.plot.style import shortened

#: Line widths, in the canvas's units.
_THINNEST = 1.5
_WIDEST = 9.0
#: A smaller load is only rounding.
_LEAST_TONS = 1e-6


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


class Journey(NamedTuple):
    """A trip, with its shipment, connections and terminals as their numbers on the map.

    ``tons`` are expected ones, and negative for a trip that a change does away with.
    """

    shipment: int
    links: tuple[int, ...]
    terminals: tuple[int, ...]
    tons: float
    text: str


class Flow(NamedTuple):
    """A connection as it is first drawn. Its width is 0 if the first view does not use it."""

    connection: Connection
    path: str
    width: float
    is_less: bool


class Marks(NamedTuple):
    """Where a view handles freight, what it builds, and what it no longer builds.

    A terminal is given by its city, and a link by its path.
    """

    handling: Sequence[str]
    terminals: Sequence[str]
    links: Sequence[str]
    closed_terminals: Sequence[str]
    closed_links: Sequence[str]


class LiveMap:
    """The views of a report on one canvas.

    Attributes
    ----------
    shipments, terminals, connections
        What a reader can choose, each with its number.
    largest_t
        The load that has the widest line, in any view.
    """

    def __init__(self, views: Sequence[View], units: Units) -> None:
        self._views = views
        self._units = units
        self.shipments: dict[str, int] = {}
        self.terminals: dict[str, int] = {}
        self.connections: dict[Connection, int] = {}
        self._journeys = [self._journeys_of(view) for view in views]
        self._loads = list(map(_loads, self._journeys))
        all_loads = [abs(tons) for loads in self._loads for tons in loads.values()]
        self.largest_t = max(all_loads, default=0.0) or 1.0
        for view in views:
            for city in view.plan.investments:
                _number(self.terminals, city)
            for link in view.plan.built_links:
                _number(self.connections, Connection.of(view.plan.problem.network, link))

        network = views[0].plan.problem.network
        if views[0].less:
            network = joint_network(views[0].less.problem.network, network)
        self.modes = network.modes
        self.canvas = Canvas(network, self._cities_in_use())
        self._paths = self._lay_out()

    def flows(self) -> list[Flow]:
        """Every connection of any view, in the order of their numbers."""
        flows = []
        for connection, number in self.connections.items():
            tons = self._loads[0].get(number, 0.0)
            width = 0.0
            if abs(tons) > _LEAST_TONS:
                width = round(_THINNEST + (_WIDEST - _THINNEST) * abs(tons) / self.largest_t, 2)
            flows.append(Flow(connection, self._paths[connection], width, is_less=tons < 0))
        return flows

    def marks(self) -> Iterator[Marks]:
        """Those of each view."""
        for (_, plan, less), journeys in zip(self._views, self._journeys, strict=True):
            in_use = {terminal for journey in journeys for terminal in journey.terminals}
            terminals = terminals_of(plan, less or plan)
            links = self._built_paths(plan)
            earlier_terminals = terminals_of(less, plan) if less else []
            earlier_links = self._built_paths(less) if less else []
            drawn = self.canvas.cities
            yield Marks(
                handling=[city for city, number in self.terminals.items() if number in in_use],
                terminals=[city for city in terminals if city in drawn],
                links=links,
                closed_terminals=[
                    c for c in earlier_terminals if c not in terminals and c in drawn
                ],
                closed_links=[path for path in earlier_links if path not in links],
            )

    def cities_by_importance(self) -> list[str]:
        """Those that are built come first, then the others in use, and then the rest."""
        built = [city for view in self._views for city in view.plan.investments]
        return list(dict.fromkeys([*built, *self._cities_in_use(), *self.canvas.cities]))

    def data(self) -> dict[str, Any]:
        """What the script reads. The views share the journeys that they have in common."""
        numbers: dict[Journey, int] = {}
        views = []
        for view, journeys in zip(self._views, self._journeys, strict=True):
            numbered = [_number(numbers, journey) for journey in journeys]
            views.append({"label": view.label, "journeys": numbered, "isChange": bool(view.less)})
        return {
            "views": views,
            "journeys": [journey._asdict() for journey in numbers],
            "unit": self._units.load,
            "leastLoad": _LEAST_TONS,
            "thinnest": _THINNEST,
            "widthPerLoad": (_WIDEST - _THINNEST) / self.largest_t,
        }

    def _journeys_of(self, view: View) -> list[Journey]:
        """A view of a change leaves out the trips that are the same before and after."""
        after = list(self._trips(view.plan))
        if view.less is None:
            return [journey for journey, _ in after]
        before = list(self._trips(view.less))
        gone = [j._replace(tons=-j.tons, text=f"Before: {j.text}") for j in _beyond(before, after)]
        come = [j._replace(text=f"After: {j.text}") for j in _beyond(after, before)]
        return sorted(gone + come, key=lambda journey: journey.shipment)

    def _trips(self, plan: Evaluation) -> Iterator[tuple[Journey, str]]:
        """Each trip as a journey, and the departures that it takes."""
        network = plan.problem.network
        number_of = {
            link: _number(self.connections, Connection.of(network, link)) for link in plan.loads_t
        }
        scenarios = [f" in {scenario.name}" for scenario in plan.problem.scenarios] or [""]
        for scenario, (probability, case) in zip(scenarios, plan.cases, strict=True):
            for trip in case.trips:
                departures = departures_text(network, [trip])
                cities = dict.fromkeys([*trip.handled_at, *trip.terminals])
                itinerary = self._itinerary(network, trip, departures)
                journey = Journey(
                    shipment=_number(self.shipments, _shipment_name(trip.shipment)),
                    links=tuple(number_of[link] for link in trip.route),
                    terminals=tuple(_number(self.terminals, city) for city in cities),
                    tons=probability * trip.tons,
                    text=f"{trip.shipment.id}{scenario}, {itinerary}",
                )
                yield journey, departures

    def _itinerary(self, network: Network, trip: Trip, departures: str) -> str:
        text = f"{self._units.weight(trip.tons)}: {route_text(trip)}."
        if departures:
            text += f" Leaves {departures}."
        if network.has_times:
            text += f" Arrives {network.clock.text(trip.time_h)}"
            text += " h." if network.clock.form == "hours" else "."
        return text

    def _cities_in_use(self) -> list[str]:
        """The terminals, the ends of the shipments, and then the cities between."""
        cities = list(self.terminals)
        for view in self._views:
            for shipment in view.plan.problem.shipments:
                cities += [shipment.origin, shipment.destination]
        for connection in self.connections:
            cities += [connection.city, connection.other_city]
        return list(dict.fromkeys(cities))

    def _lay_out(self) -> dict[Connection, str]:
        modes_so_far = Counter[tuple[str, str]]()
        paths = {}
        for city, other_city, mode in sorted(self.connections):
            path = self.canvas.curve(city, other_city, rank=modes_so_far[city, other_city])
            paths[Connection(city, other_city, mode)] = path
            modes_so_far[city, other_city] += 1
        return paths

    def _built_paths(self, plan: Evaluation) -> list[str]:
        network = plan.problem.network
        return [self._paths[Connection.of(network, link)] for link in plan.built_links]


def _number(numbers: dict[Any, int], item: Any) -> int:
    """An item's number, which it gets when it is first seen."""
    return numbers.setdefault(item, len(numbers))


def _shipment_name(shipment: Shipment) -> str:
    """Its id, the first of the user's own cells, and its ends."""
    name = shipment.id
    if label := next((text for _, text in shipment.labels if text), None):
        name += f" ({shortened(label)})"
    return f"{name}: {shipment.origin} to {shipment.destination}"


def _beyond(
    trips: list[tuple[Journey, str]], others: list[tuple[Journey, str]]
) -> Iterator[Journey]:
    """The journeys that the other plan does not make. Another time of arrival does not count."""
    unpaired = Counter((journey._replace(text=""), departures) for journey, departures in others)
    for journey, departures in trips:
        key = journey._replace(text=""), departures
        unpaired[key] -= 1
        if unpaired[key] < 0:
            yield journey


def _loads(journeys: list[Journey]) -> dict[int, float]:
    loads = defaultdict[int, float](float)
    for journey in journeys:
        for connection in journey.links:
            loads[connection] += journey.tons
    return loads
