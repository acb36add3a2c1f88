"""A plan or a comparison for a reader who has no modalshift: one page, or one workbook."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from modalshift import plot
from modalshift.analysis import Comparison
from modalshift.io.output.export import workbook
from modalshift.model import Evaluation, Result
from modalshift.model.display import Columns, columns_of, frames
from modalshift.model.plan_tables import carbon_text, plan_tables
from modalshift.pages.article import data_uri, template
from modalshift.pages.markup import Grid
from modalshift.pages.timeline import Timeline
from modalshift.plot.network_map import draw_map
from modalshift.plot.style import figure_files

#: So many rows of a table are open. The rest are folded away in parts, which keeps a page quick.
_OPEN_ROWS, _FOLDED_ROWS = 25, 500
_HEADINGS = {
    **{
        "distance_km": "km",
        "depart_h": "Departs (h)",
        "arrive_h": "Arrives (h)",
        "wait_h": "Wait (h)",
    },
    **{"depart": "Departs", "arrive": "Arrives", "earliest_h": "From (h)", "latest_h": "By (h)"},
    **{"release_h": "Ready (h)", "transfer_h": "Transfer (h)", "transport_co2_kg": "CO2 (kg)"},
    **{"transfer_co2_kg": "Transfer CO2 (kg)", "co2_kg_difference": "CO2 difference (kg)"},
    **{"co2_kg": "CO2 (kg)", "regret_pct": "Regret (%)"},
}
_NOT_SHOWN = {"parallel", "parallels"}


@dataclass(frozen=True)
class Handover:
    """``lead`` is the answer in sentences, and ``more`` holds further tables by name."""

    title: str
    subject: Result | Evaluation | Comparison
    lead: Sequence[str]
    settings: Mapping[str, Any]
    notices: Sequence[str]
    more: Mapping[str, Columns] = field(default_factory=dict)

    def workbook(self) -> bytes:
        """A sheet for each table."""
        tables = {"summary": {self.title: [*self.lead]}, **self._tables(), **self._closing()}
        if any(plan and plan.problem.network.load_unit != "t" for plan in self._plans().values()):
            names = {"tons": "TEU", "capacity_t": "capacity_TEU"}
            tables = {
                key: {names.get(n, n): c for n, c in own.items()} for key, own in tables.items()
            }
        return workbook(tables)

    def html(self) -> str:
        """The page, with its picture inside it."""
        plans, tables = self._plans(), {**self._tables(), **self._closing()}
        plan, draw = list(plans.values())[-1], self._picture()
        tables = {
            name: own
            for name, own in tables.items()
            if not name.endswith("loads") and not name.startswith("base ")
        }
        tables.pop("changed costs", None)
        grids = {name.capitalize(): _parts(_grid(own, plan)) for name, own in tables.items()}
        first = next(iter(grids))
        has_times = plan and plan.trips and "time_h" not in plan.problem.network.missing
        return template("plan.html").render(
            page=self,
            first=(first, grids.pop(first)),
            grids=grids,
            picture=draw and data_uri(figure_files(partial(draw_map, draw=draw), [".png"])[0]),
            timeline=Timeline(plan) if plan and has_times else None,
            of_change=len(plans) > 1,
            open_rows=_OPEN_ROWS,
            folded_rows=_FOLDED_ROWS,
        )

    def _plans(self) -> dict[str, Evaluation | None]:
        if isinstance(own := self.subject, Comparison):
            return {"base ": own.base.evaluation, "changed ": own.changed.evaluation}
        return {"": own.evaluation if isinstance(own, Result) else own}

    def _picture(self) -> Callable[[Axes], Axes] | None:
        plans = list(self._plans().values())
        if not (plans[0] and plans[-1]):
            return None
        if isinstance(self.subject, Comparison):
            return partial(plot.comparison, self.subject)
        return partial(plot.plan, plans[0].problem, self.subject)

    def _tables(self) -> dict[str, Columns]:
        tables: dict[str, Columns] = {}
        if isinstance(self.subject, Comparison):
            names = ("totals", "terminals opened and closed", "routes that change")
            tables = dict(zip(names, self.subject.tables().values(), strict=True))
        for side, plan in self._plans().items():
            own = plan_tables(plan)
            costs = own.pop("costs")
            if plan:
                costs = {
                    "part": [*costs["part"], "total"],
                    "cost": [*costs["cost"], plan.total_cost],
                }
            order = [
                name
                for name in ("scenarios", "terminals", "shipments", "legs", "loads")
                if name in own
            ]
            tables |= {f"{side}costs": costs} | {side + name: own[name] for name in order}
        return {**tables, **self.more}

    def _closing(self) -> dict[str, Columns]:
        rates = {
            f"{side}carbon tax": carbon_text(plan.problem)
            for side, plan in self._plans().items()
            if plan
        }
        rows = [
            {"setting": key, "value": value} for key, value in {**self.settings, **rates}.items()
        ]
        return {"settings": columns_of(rows), "notices": {"notice": list(self.notices)}}


def _grid(columns: Columns, plan: Evaluation | None) -> Grid:
    frame, network = frames({"": columns})[""], plan.problem.network if plan else None
    hidden = set(_NOT_SHOWN)
    if network and "time_h" in network.missing:
        hidden |= {name for name in columns if name.endswith("_h")}
    if network and "co2_kg_per_t" in network.missing:
        hidden |= {name for name in columns if "co2" in name}
    headings = {name: _HEADINGS.get(name, name.replace("_", " ").capitalize()) for name in columns}
    if network and network.clock.form != "hours":
        hidden |= {"depart_h", "arrive_h"}
        for name in {"release_h", "earliest_h", "latest_h"} & set(frame):
            frame[name] = [
                network.clock.text(h) if h or (h == 0 and name == "release_h") else None
                for h in columns[name]
            ]
            headings[name] = headings[name].removesuffix(" (h)")
    if network and network.load_unit != "t" and "tons" in frame:
        headings["tons"] = network.load_unit
    if "value" in frame:
        frame["value"] = frame["value"].astype(str)
    return Grid.of(frame, {name: text for name, text in headings.items() if name not in hidden})


def _parts(grid: Grid) -> list[Grid]:
    starts = [0, *range(_OPEN_ROWS, len(grid.rows), _FOLDED_ROWS)]
    return [
        replace(grid, rows=grid.rows[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=True)
    ]
