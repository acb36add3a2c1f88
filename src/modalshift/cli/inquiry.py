"""What the commands that solve share: one clock, the freight left out, and giving the answer."""

from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modalshift.analysis.diagnosis import reasons_for_no_plan, without_unservable
from modalshift.analysis.road_alone import road_optimum
from modalshift.analysis.summary import expected_tons
from modalshift.analysis.wording import Units, first_of
from modalshift.cli.outputs import check_outputs, save
from modalshift.cli.question import findings_for
from modalshift.cli.terminal import (
    DONE,
    INTERRUPTED,
    NO_PLAN,
    NOTICES,
    ProgressLines,
    command_clock,
    compile_notice,
    notify,
    say,
    show_json,
    show_report,
)
from modalshift.io.output.results import result_data
from modalshift.model import Problem, Result, Status
from modalshift.model.plan_tables import Row
from modalshift.pages.report.content import Circumstances, Report
from modalshift.pages.report.plan import no_plan_report
from modalshift.reports import report_file
from modalshift.solvers import PROVING
from modalshift.solvers.limits import FOLLOW_UP_LIMIT_S, TimeLimit, time_limit

if TYPE_CHECKING:
    from modalshift.plot.whole_figure import Subject

#: The solves that follow a search get the time that it has left, but at least so many seconds.
LEAST_FOLLOW_UP_S = 0.7
#: Finding the shipments that cannot be served takes at most this share of the time limit.
_SHARE_FOR_SKIPPING = 1 / 3
_MOST_NOTICES = 20
_MOST_NAMED = 5
#: Arguments that a report does not list. It states the tax in force in words.
_NOT_SETTINGS = "handler json tax tax_per_tonne takes_a_tax currency jobs csv loads plot report"
_SETTINGS_UNLESS_0 = {"seed", "wait_cost"}
_SETTING_NAMES = {
    "path": "network",
    "time_limit": "time limit (s)",
    "memory_limit": "memory limit (MB)",
}


@dataclass
class Inquiry:
    """A command at work.

    Attributes
    ----------
    problem
        What is solved, which lacks the shipments that are ``skipped``.
    skipped, left_out_text
        A row for each of those with its reason, and the sentence on them all.
    """

    arguments: Namespace
    problem: Problem
    clock: TimeLimit
    skipped: list[Row] = field(default_factory=list)
    left_out_text: str = ""

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `solve` that the flags set."""
        return {
            "solver": self.arguments.solver,
            "time_limit_s": self.arguments.time_limit,
            "memory_limit_mb": self.arguments.memory_limit,
            "progress": ProgressLines(),
        }

    @property
    def units(self) -> Units:
        """Those of the network, in the currency of ``--currency``."""
        return Units.of(self.problem.network, self.arguments.currency)

    def unservable(self, problem: Problem) -> tuple[Problem, dict[str, str]]:
        """`without_unservable`, if ``--skip-unservable`` is given and leaves some shipment."""
        if not self.arguments.skip_unservable:
            return problem, {}
        with time_limit(_SHARE_FOR_SKIPPING * self.arguments.time_limit):
            reduced, reasons = without_unservable(problem)
        return (reduced, reasons) if reduced.shipments else (problem, {})

    def leave_out(self, problem: Problem, reasons: Mapping[str, str], sentence: str) -> None:
        """Record some of a problem's shipments as left out. They take the place of ``{}``."""
        if not reasons:
            return
        for name, reason in list(reasons.items())[:_MOST_NOTICES]:
            notify(f"shipment {name} is left out: {reason}")
        self.skipped += [{"shipment": name, "reason": why} for name, why in reasons.items()]
        tons = expected_tons(problem, lambda shipment: shipment.id in reasons)
        names = first_of(list(reasons), ", ", _MOST_NAMED)
        part = self.units.weight(tons[True]).removesuffix(f" {self.units.load}")
        share = f"{part} of {self.units.weight(sum(tons.values()))}"
        if problem.has_cases:
            share += " in an average year" if problem.periods else " on average"
        freight = f"{'shipments' if len(reasons) > 1 else 'shipment'} {names} ({share})"
        self.left_out_text = f"{self.left_out_text} {sentence.format(freight)}".strip()

    def by_road(self, problem: Problem) -> Result | None:
        """The optimum by road alone. It takes a solve, which is spent only on a saved report."""
        self.clock.grant(LEAST_FOLLOW_UP_S)
        return road_optimum(problem, self.options) if self.arguments.report else None

    def reasons(self, problem: Problem, result: Result) -> list[str]:
        """Why there is no plan; empty unless it is proven that there is none."""
        self.clock.grant(LEAST_FOLLOW_UP_S)
        if result.status != Status.INFEASIBLE:
            return []
        return reasons_for_no_plan(problem, FOLLOW_UP_LIMIT_S, result.own_optima)

    def answer(
        self,
        report: Callable[[Circumstances], Report],
        data: Callable[[], dict[str, Any]],
        csv: Callable[[], str] | None = None,
        pictured: "Subject | None" = None,
        code: int = DONE,
    ) -> int:
        """Make what the flags ask for, and return the exit code.

        Files are saved before anything is printed, as ``head`` may end the command.
        """
        arguments = self.arguments
        if csv:
            for path in arguments.csv:
                save(path, csv())
        for path in arguments.plot:
            self._save_picture(path, pictured)
        if arguments.report or not arguments.json:
            made = report(self._circumstances())
            for path in arguments.report:
                save(path, report_file(made, path))
        if arguments.json:
            show_json(data() | ({"skipped": self.skipped} if arguments.skip_unservable else {}))
        else:
            show_report(made)
        return INTERRUPTED if self.clock.interrupted else code

    def answer_without_a_plan(self, result: Result, **more_data: Any) -> int:
        """Say why there is no plan, or what to try."""
        reasons = self.reasons(self.problem, result)
        data = result_data(result) | {"reasons": reasons} | more_data
        report = partial(no_plan_report, self.problem, result, reasons)
        code = self.answer(report, lambda: data, code=NO_PLAN)
        has_unservable = any("cannot be served alone" in reason for reason in reasons)
        if has_unservable and not self.arguments.skip_unservable:
            say("--skip-unservable plans the other shipments.")
        elif reasons and self.problem.changes and not self.problem.may_leave_behind:
            say("With --unserved-cost, freight may be left behind where a line fails.")
        elif not reasons and not self.clock.interrupted:
            can_prove = self.arguments.solver in PROVING
            advice = "a higher --time-limit or --memory-limit" if can_prove else "--solver exact"
            say(f"Try {advice}.")
        return code

    def _save_picture(self, path: Path, subject: "Subject | None") -> None:
        if subject is None:
            notify(f"{path} is not drawn, as there is nothing to draw")
            return
        # Only now, as matplotlib is slow to load.
        from modalshift.plot.whole_figure import picture_file

        suffix = path.suffix.lower()
        save(path, picture_file(subject, suffix, self.units.currency, self.left_out_text))

    def _circumstances(self) -> Circumstances:
        arguments = self.arguments
        settings = _settings(arguments)
        edits = findings_for(arguments).reading.edits
        if arguments.ignore_capacity:
            edits.append("--ignore-capacity")
        return Circumstances(
            title=" against ".join(
                settings[key] for key in ("other", "network") if key in settings
            ),
            currency=arguments.currency,
            remarks=[f"Changes to the tables: {' '.join(edits)}"] if edits else [],
            settings=settings,
            notices=NOTICES,
            left_out=self.skipped,
            left_out_text=self.left_out_text,
            is_saved=bool(arguments.report),
        )


@contextmanager
def inquiry(
    arguments: Namespace, problem: Problem, share: float = 1.0, skips: bool = True
) -> Iterator[Inquiry]:
    """The part of a command that ``--time-limit`` covers, once its files can be written.

    Each solve in it takes at most ``share`` of the time that is left. Unless the command ``skips``
    for itself, ``--skip-unservable`` is applied.
    """
    check_outputs(arguments, problem)
    with compile_notice(), command_clock(arguments.time_limit, share) as clock:
        clock.memory_mb = arguments.memory_limit
        asked = Inquiry(arguments, problem, clock)
        if skips:
            asked.problem, reasons = asked.unservable(problem)
            asked.leave_out(problem, reasons, "No route can serve {}.")
        yield asked


def _settings(arguments: Namespace) -> dict[str, Any]:
    """The arguments that bear on the answer, and the version, as a report lists them."""
    settings = {}
    for key, value in vars(arguments).items():
        is_unset = value is None or value is False or (key in _SETTINGS_UNLESS_0 and value == 0)
        if not is_unset and key not in _NOT_SETTINGS.split():
            name = _SETTING_NAMES.get(key, key.replace("_", " "))
            settings[name] = _setting_value(value)
    settings["modalshift"] = version("modalshift")
    return settings


def _setting_value(value: Any) -> Any:
    if isinstance(value, list):
        return "; ".join(map(str, value))
    if isinstance(value, Path):
        return value.resolve().name  # The folders on the writer's machine are of no use to others.
    return "yes" if value is True else value
