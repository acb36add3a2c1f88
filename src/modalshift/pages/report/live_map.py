"""The flows on a report's map, and the data from which its script redraws them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from modalshift.analysis.wording import Units
from modalshift.model import Evaluation, Network, Shipment, Trip
from modalshift.model.plan_tables import departures_text, route_text
from modalshift.pages.report.canvas import Canvas
from modalshift.pages.report.content import MapView
from modalshift.plot.scene import LEAST_TONS, Connection, Scene
from modalshift.plot.style import shortened

#: Line widths, in the canvas's units.
_THINNEST = 1.5
_WIDEST = 9.0


class Journey(NamedTuple):
    """A trip, with its shipment, connections and terminals as their numbers on the map.

    ``tons`` are expected ones, and negative for a trip that a change does away with.
    ``needs`` are those of its terminals at which it needs the investment.
    """

    shipment: int
    links: tuple[int, ...]
    terminals: tuple[int, ...]
    needs: tuple[int, ...]
    tons: float
    text: str


class LiveMap:
    """The views of a report on one canvas.

    Attributes
    ----------
    scenes, handling
        That of each view, and the cities where it handles freight.
    shipments, terminals, connections
        What a reader can choose, each with its number.
    paths
        The SVG path of each connection.
    """

    def __init__(self, views: Sequence[MapView], units: Units) -> None:
        self._views = views
        self._units = units
        self.shipments: dict[str, int] = {}
        self.terminals: dict[str, int] = {}
        self.connections: dict[Connection, int] = {}
        self.scenes = [Scene.of(view.plan, view.less) for view in views]
        self._journeys = [self._journeys_of(view) for view in views]
        self.handling = []
        for scene, journeys in zip(self.scenes, self._journeys, strict=True):
            for connection in scene.built_links + scene.dropped_links:
                _number(self.connections, connection)
            in_use = {
                _number(self.terminals, city) for city in scene.opened + scene.kept + scene.closed
            }
            in_use.update(terminal for journey in journeys for terminal in journey.terminals)
            self.handling.append([city for city, n in self.terminals.items() if n in in_use])
        self._width_per_t = (_WIDEST - _THINNEST) / (max(s.largest_t for s in self.scenes) or 1.0)
        self.modes = self.scenes[0].network.modes
        self.canvas = Canvas(self.scenes[0].network, self._cities_in_use())
        self.paths = self._lay_out()

    def width(self, tons: float) -> float:
        """That of a line. All views have one scale."""
        return round(_THINNEST + self._width_per_t * abs(tons), 2) if tons else 0.0

    def cities_by_importance(self) -> list[str]:
        """Those that are built come first, then the others in use, and then the rest."""
        built = [city for view in self._views for city in view.plan.investments]
        return list(dict.fromkeys([*built, *self._cities_in_use(), *self.canvas.cities]))

    def data(self) -> dict[str, Any]:
        """What the script reads. The views share the journeys that they have in common."""
        numbers: dict[Journey, int] = {}
        views = []
        is_average = any(view.plan.problem.has_cases for view in self._views)
        for view, journeys in zip(self._views, self._journeys, strict=True):
            numbered = [_number(numbers, journey) for journey in journeys]
            views.append({"label": view.label, "journeys": numbered, "isChange": bool(view.less)})
        return {
            "views": views,
            "journeys": [journey._asdict() for journey in numbers],
            "unit": self._units.load + (" on average" if is_average else ""),
            "leastLoad": LEAST_TONS,
            "thinnest": _THINNEST,
            "widthPerLoad": self._width_per_t,
        }

    def _journeys_of(self, view: MapView) -> list[Journey]:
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
        for label, (probability, case) in zip(plan.problem.labels, plan.cases, strict=True):
            when = "".join(f" in {name}" for name in label.values())
            for trip in case.trips:
                departures = departures_text(network, [trip])
                cities = dict.fromkeys([*trip.handled_at, *trip.terminals])
                itinerary = self._itinerary(network, trip, departures)
                journey = Journey(
                    shipment=_number(self.shipments, _shipment_name(trip.shipment)),
                    links=tuple(number_of[link] for link in trip.route),
                    terminals=tuple(_number(self.terminals, city) for city in cities),
                    needs=tuple(self.terminals[city] for city in trip.terminals),
                    tons=probability * trip.tons,
                    text=f"{trip.shipment.id}{when}, {itinerary}",
                )
                yield journey, departures

    def _itinerary(self, network: Network, trip: Trip, departures: str) -> str:
        text = f"{self._units.weight(trip.tons)}: {route_text(trip)}."
        if departures:
            text += f" Leaves {departures}."
        if network.has_times and trip.route:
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
