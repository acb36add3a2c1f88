"""What a report says. The page and the workbook each lay this out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, NamedTuple

from modalshift.model import Evaluation, Network
from modalshift.model.display import Columns
from modalshift.model.rows import Row
from modalshift.pages.report.units import Kind, Units

if TYPE_CHECKING:
    from modalshift.plot.style import Draw


@dataclass(frozen=True)
class Circumstances:
    """What the writer of a report knows beyond its subject.

    Attributes
    ----------
    title, currency
        The heading, and any name for the currency in place of the files' own.
    remarks
        Further sentences for the top of the report.
    settings, notices, left_out
        The flags in force, the notices given, and the shipments that are not carried.
    options
        Keywords of `solve`, for the solve by road alone.
    """

    title: str = ""
    currency: str | None = None
    remarks: Sequence[str] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    notices: Sequence[str] = ()
    left_out: Sequence[Row] = ()
    options: Mapping[str, Any] = field(default_factory=dict)


class Total(NamedTuple):
    """A figure at the top of a report."""

    name: str
    value: float
    kind: Kind


class Summary(NamedTuple):
    """Some totals, each modal split by its name, and any sentence on them."""

    totals: Sequence[Total]
    splits: Mapping[str, Mapping[str, float]]
    remark: str = ""


class View(NamedTuple):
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
    place, note, ends_in_a_total
        How the page shows it.
    brief
        The columns for the page, if all would not fit.
    network
        The one whose times it holds, if that is not the report's own.
    """

    name: str
    columns: Columns
    place: Place = Place.OPEN
    note: str = ""
    ends_in_a_total: bool = False
    brief: Columns | None = None
    network: Network | None = None


class Picture(NamedTuple):
    """A chart, and what it shows for a reader who cannot see it."""

    draw: "Draw"
    description: str


@dataclass(frozen=True)
class Report:
    """A question, its answer in one sentence, and all that supports it.

    Attributes
    ----------
    summaries
        One for the whole report, or one for each view.
    slider
        What a slider through the views sets. Without it, they are chosen by their labels.
    timeline
        The plan whose trips are drawn against time.
    """

    circumstances: Circumstances
    network: Network
    question: str
    answer: str
    remarks: Sequence[str] = ()
    summaries: Sequence[Summary] = ()
    views: Sequence[View] = ()
    slider: str = ""
    picture: Picture | None = None
    tables: Sequence[Table] = ()
    timeline: Evaluation | None = None

    @property
    def units(self) -> Units:
        """Those of its network."""
        return Units.of(self.network, self.circumstances.currency)

    @property
    def all_remarks(self) -> list[str]:
        """Its writer's remarks, and its own."""
        return [*self.circumstances.remarks, *self.remarks]

    @property
    def full_answer(self) -> str:
        """The answer, and how many shipments it leaves out."""
        count = len({row["shipment"] for row in self.circumstances.left_out})
        if not count:
            return self.answer
        shipments = "1 shipment" if count == 1 else f"{count:,} shipments"
        return f"{self.answer} This leaves out {shipments} that cannot be served."
