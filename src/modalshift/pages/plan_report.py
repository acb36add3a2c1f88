"""What ``--report`` writes: a plan or a comparison as one offline page, or as one workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd

from modalshift import plot
from modalshift.analysis import Comparison
from modalshift.io.output.export import workbook
from modalshift.model import Evaluation, Network, Result
from modalshift.model.clock import Clock
from modalshift.model.display import Columns, columns_of
from modalshift.model.plan_tables import carbon_text, plan_tables
from modalshift.pages.article import data_uri, template
from modalshift.pages.markup import Grid
from modalshift.pages.timeline import Timeline
from modalshift.plot.network_map import draw_map
from modalshift.plot.style import figure_files

#: So many rows of a table are open. The rest are folded away in parts, which keeps a page quick.
_OPEN_ROWS = 25
_ROWS_IN_A_FOLD = 500
_HEADINGS = {
    "distance_km": "km",
    "depart_h": "Departs (h)",
    "arrive_h": "Arrives (h)",
    "wait_h": "Wait (h)",
    "depart": "Departs",
    "arrive": "Arrives",
    "earliest_h": "From (h)",
    "latest_h": "By (h)",
    "release_h": "Ready (h)",
    "transfer_h": "Transfer (h)",
    "transport_co2_kg": "CO2 (kg)",
    "transfer_co2_kg": "Transfer CO2 (kg)",
    "co2_kg_difference": "CO2 difference (kg)",
    "co2_kg": "CO2 (kg)",
    "regret_pct": "Regret (%)",
    "vehicle_t": "Size",
    "capacity_t": "Capacity",
    "full_pct": "Full (%)",
    "vehicle_co2_kg": "Vehicle CO2 (kg)",
    "delivery_h": "Delivery (h)",
    "delivery_co2_kg": "Delivery CO2 (kg)",
}
_TABLE_ORDER = (
    "costs",
    "scenarios",
    "terminals",
    "built_links",
    "vehicles",
    "terminal_loads",
    "shipments",
    "legs",
    "loads",
)
#: These tell parallel links apart, which matters only to ``price --plan``.
_COLUMNS_NOT_ON_THE_PAGE = {"parallel", "parallels"}
#: Hours that the page shows as weekdays or dates, if the input has those.
_SHIPMENT_TIMES = ("release_h", "earliest_h", "latest_h")
_TEU_COLUMNS = {"tons": "TEU", "capacity_t": "capacity_TEU", "vehicle_t": "vehicle_TEU"}


@dataclass(frozen=True)
class PlanReport:
    """A plan or a comparison, for a reader who has no modalshift.

    Attributes
    ----------
    title, lead
        The heading, and the answer in sentences.
    subject
        What was solved, priced or compared.
    settings, notices
        The flags in force, and the notices that the command gave.
    extra_tables
        Further tables by name. Each replaces any table of the plan with that name.
    """

    title: str
    subject: Result | Evaluation | Comparison
    lead: Sequence[str]
    settings: Mapping[str, Any]
    notices: Sequence[str]
    extra_tables: Mapping[str, Columns] = field(default_factory=dict)

    def workbook(self) -> bytes:
        """An .xlsx file with a sheet for each table."""
        sheets = {"summary": {self.title: list(self.lead)}, **self._tables()}
        evaluations = filter(None, self._evaluations().values())
        if any(evaluation.problem.network.load_unit != "t" for evaluation in evaluations):
            sheets = {name: _in_teu(columns) for name, columns in sheets.items()}
        return workbook(sheets)

    def html(self) -> str:
        """The page, with its picture inside it. Of a comparison, it details the changed case."""
        evaluation = list(self._evaluations().values())[-1]
        network = evaluation.problem.network if evaluation else None
        tables = [
            (name.capitalize(), _folded(_grid(columns, network)))
            for name, columns in self._tables().items()
            if _is_on_the_page(name)
        ]
        timeline = None
        if evaluation and evaluation.trips and "time_h" not in evaluation.problem.network.missing:
            timeline = Timeline(evaluation)
        return template("plan.html").render(
            page=self,
            tables=tables,
            picture=self._picture(),
            timeline=timeline,
            is_comparison=isinstance(self.subject, Comparison),
            open_rows=_OPEN_ROWS,
            folded_rows=_ROWS_IN_A_FOLD,
        )

    def _evaluations(self) -> dict[str, Evaluation | None]:
        """The plan, or both plans, by the prefix that the names of their tables get."""
        subject = self.subject
        if isinstance(subject, Comparison):
            return {"base ": subject.base.evaluation, "changed ": subject.changed.evaluation}
        return {"": subject.evaluation if isinstance(subject, Result) else subject}

    def _picture(self) -> str | None:
        """The map as the source of an image element; None if a plan is missing."""
        evaluations = self._evaluations()
        if not all(evaluations.values()):
            return None
        if isinstance(self.subject, Comparison):
            draw = partial(plot.comparison, self.subject)
        else:
            evaluation = evaluations[""]
            assert evaluation is not None
            draw = partial(plot.plan, evaluation.problem, self.subject)
        (png,) = figure_files(partial(draw_map, draw=draw), [".png"])
        return data_uri(png)

    def _tables(self) -> dict[str, Columns]:
        """Every table, in the order of the report."""
        tables: dict[str, Columns] = {}
        if isinstance(self.subject, Comparison):
            differences = self.subject.tables()
            tables["totals"] = differences["totals"]
            tables["terminals opened and closed"] = differences["terminals"]
            if "links" in differences:
                tables["links opened and closed"] = differences["links"]
            tables["routes that change"] = differences["shipments"]
        settings = dict(self.settings)
        for prefix, evaluation in self._evaluations().items():
            for name, columns in _tables_of_a_plan(evaluation).items():
                tables[prefix + name] = columns
            if evaluation:
                settings[f"{prefix}carbon tax"] = carbon_text(evaluation.problem)
        tables |= self.extra_tables
        rows = [{"setting": name, "value": value} for name, value in settings.items()]
        tables["settings"] = columns_of(rows)
        tables["notices"] = {"notice": list(self.notices)}
        return tables


def _tables_of_a_plan(evaluation: Evaluation | None) -> dict[str, Columns]:
    """`plan_tables`, from the overview to the details, with the total below the costs."""
    tables = plan_tables(evaluation)
    if evaluation:
        costs = tables["costs"]
        tables["costs"] = {
            "part": [*(part.replace("_", " ") for part in costs["part"]), "total"],
            "cost": [*costs["cost"], evaluation.total_cost],
        }
    return {name.replace("_", " "): tables[name] for name in _TABLE_ORDER if name in tables}


def _in_teu(columns: Columns) -> Columns:
    return {_TEU_COLUMNS.get(name, name): cells for name, cells in columns.items()}


def _is_on_the_page(table: str) -> bool:
    """The map shows the loads, and the totals of a comparison show the costs of both sides."""
    return not (table in ("loads", "changed loads", "changed costs") or table.startswith("base "))


def _grid(columns: Columns, network: Network | None) -> Grid:
    """A table as text, with times and loads in the form of the network's input."""
    frame = pd.DataFrame(dict(columns))
    if "value" in frame:  # Settings are shown as they were given.
        frame["value"] = frame["value"].astype(str)
    headings = {
        name: _HEADINGS.get(name, name.replace("_", " ").capitalize())
        for name in columns
        if not _is_hidden(name, network)
    }
    if network and network.clock.form != "hours":
        for name in headings.keys() & _SHIPMENT_TIMES:
            frame[name] = [_time_text(network.clock, name, hours) for hours in columns[name]]
            headings[name] = headings[name].removesuffix(" (h)")
    if network and network.load_unit != "t" and "tons" in headings:
        headings["tons"] = network.load_unit
    return Grid.of(frame, headings)


def _is_hidden(column: str, network: Network | None) -> bool:
    if column in _COLUMNS_NOT_ON_THE_PAGE:
        return True
    if network is None:
        return False
    if column.endswith("_h") and "time_h" in network.missing:
        return True
    if "co2" in column and "co2_kg_per_t" in network.missing:
        return True
    # The columns depart and arrive hold the same times as weekdays or dates.
    return column in ("depart_h", "arrive_h") and network.clock.form != "hours"


def _time_text(clock: Clock, column: str, hours: float | None) -> str | None:
    """None for a side of the window that is not given."""
    if hours is None or (hours == 0 and column != "release_h"):
        return None
    return clock.text(hours)


def _folded(grid: Grid) -> list[Grid]:
    """The open rows of a table, and then each fold."""
    parts = [grid.rows[:_OPEN_ROWS]]
    for start in range(_OPEN_ROWS, len(grid.rows), _ROWS_IN_A_FOLD):
        parts.append(grid.rows[start : start + _ROWS_IN_A_FOLD])
    return [replace(grid, rows=rows) for rows in parts]
