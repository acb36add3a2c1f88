"""An answer as sentences and tables. The terminal, the page and the workbook each lay it out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, NamedTuple

from modalshift.analysis.wording import Units, co2_text
from modalshift.model import Evaluation, Network
from modalshift.model.display import Columns, columns_of
from modalshift.model.plan_tables import Row

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Circumstances:
    """What the writer of a report knows beyond its subject.

    Attributes
    ----------
    title, currency
        The heading, and any name for the currency in place of the files' own.
    remarks
        Further sentences for the top of the report.
    settings, notices
        The flags in force, and the notices given.
    left_out, left_out_text
        The shipments that are not carried, and the sentence that says so.
    is_saved
        Whether it goes to a file. If not, what only a file shows is not worked out.
    """

    title: str = ""
    currency: str | None = None
    remarks: Sequence[str] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    notices: Sequence[str] = ()
    left_out: Sequence[Row] = ()
    left_out_text: str = ""
    is_saved: bool = True


class Total(NamedTuple):
    """An amount of money, or of CO2 in kg, at the top of a report."""

    name: str
    value: float
    is_co2: bool = False

    def text(self, units: Units) -> str:
        """Its value with its unit."""
        return co2_text(self.value) if self.is_co2 else units.money(self.value)


class Summary(NamedTuple):
    """Some totals, each modal split by its name, and any sentence on them."""

    totals: Sequence[Total]
    splits: Mapping[str, Mapping[str, float]]
    remark: str = ""


class MapView(NamedTuple):
    """A plan on the map. With ``less``, the map shows how it differs from that other plan."""

    label: str
    plan: Evaluation
    less: Evaluation | None = None


class Place(Enum):
    """Where a table stands on the page. The workbook has them all."""

    OPEN = auto()
    FOLDED = auto()
    NOWHERE = auto()


class Table(NamedTuple):
    """A table whose columns are named as in `tables.COLUMNS`.

    Attributes
    ----------
    name
        That of its sheet, and its heading.
    note
        What its figures mean, and what they leave out.
    place, ends_in_a_total
        How the page shows it.
    terminal_rows
        The most rows that the terminal shows.
    brief
        The columns for the page, if all would not fit.
    network
        The one whose times it holds, if that is not the report's own.
    """

    name: str
    columns: Columns
    note: str = ""
    place: Place = Place.OPEN
    ends_in_a_total: bool = False
    terminal_rows: int = 100
    brief: Columns | None = None
    network: Network | None = None

    @property
    def length(self) -> int:
        """Its number of rows."""
        return max(map(len, self.columns.values()), default=0)


class Chart(NamedTuple):
    """A table to draw, and what the picture shows, for a reader who cannot see it."""

    frame: "pd.DataFrame"
    description: str


@dataclass(frozen=True)
class Report:
    """A question, its answer, and all that supports it.

    Attributes
    ----------
    answer
        It carries its conditions, so that it can be quoted alone.
    status
        What is proven.
    summaries
        One for the whole report, or one for each view.
    slider
        What a slider through the views sets. Without it, they are chosen by their labels.
    plan
        The one plan that it is about. Its trips, and any programme, are drawn against time.
    """

    circumstances: Circumstances
    network: Network
    question: str
    answer: str
    status: str = ""
    remarks: Sequence[str] = ()
    summaries: Sequence[Summary] = ()
    views: Sequence[MapView] = ()
    slider: str = ""
    chart: Chart | None = None
    tables: Sequence[Table] = ()
    plan: Evaluation | None = None

    @property
    def units(self) -> Units:
        """Those of its network."""
        return Units.of(self.network, self.circumstances.currency)

    @property
    def all_remarks(self) -> list[str]:
        """Its own remarks, and its writer's."""
        return [*self.remarks, *self.circumstances.remarks]

    @property
    def full_answer(self) -> str:
        """The answer, after any freight that it leaves out."""
        if left_out := self.circumstances.left_out_text:
            return f"{left_out} For the rest, {self.answer[0].lower()}{self.answer[1:]}"
        return self.answer

    @property
    def all_tables(self) -> list[Table]:
        """What was left out, then its own tables, the settings and the notices."""
        circumstances = self.circumstances
        tables = list(self.tables)
        if circumstances.left_out:
            tables.insert(0, Table("left out", columns_of(circumstances.left_out)))
        values = list(map(str, circumstances.settings.values()))
        settings = {"setting": list(circumstances.settings), "value": values}
        tables.append(Table("settings", settings, place=Place.FOLDED))
        place = Place.OPEN if circumstances.notices else Place.NOWHERE
        return [*tables, Table("notices", {"notice": list(circumstances.notices)}, place=place)]
