"""Choose among the tables that are proposed for one role."""

from collections.abc import Sequence
from dataclasses import replace

from modalshift.io.findings import Findings
from modalshift.io.reading import flag_text
from modalshift.io.roles.candidate import OUTRANKED, Priority, Proposal
from modalshift.io.roles.survey import Survey
from modalshift.io.roles.unread import Unread, question_about
from modalshift.io.vocabulary.schema import TABLES
from modalshift.model.names import name_key

#: Tables of links with this evidence are read beside any others. Two with names conflict.
_ADDED_LINKS = (Priority.ANSWER, Priority.CONTENTS)


def settle_conflicts(survey: Survey, files_name_all_links: bool) -> list[Unread]:
    """Keep the best proposal for each role, and return the tables that lose. A tie is a fault."""
    by_role: dict[str, list[Proposal]] = {}
    for proposal in sorted(survey.proposals.values(), key=lambda proposal: proposal.priority):
        if proposal.table in TABLES:
            by_role.setdefault(name_key(proposal.role), []).append(proposal)
    unread = []
    for proposals in by_role.values():
        rivals = proposals
        if proposals[0].table == "links":
            _notice_added_links(proposals, survey.findings)
            rivals = [proposal for proposal in proposals if proposal.priority not in _ADDED_LINKS]
        for proposal in rivals:
            best = rivals[0]
            if reason := _why_it_loses(proposal, best, files_name_all_links):
                unread.append(_as_unread(proposal, reason, survey))
                survey.propose(replace(proposal, table=OUTRANKED))
            elif proposal is not best:
                _refuse_tie(best, proposal, survey.findings)
    return unread


def _why_it_loses(proposal: Proposal, best: Proposal, files_name_all_links: bool) -> str | None:
    is_links = proposal.table == "links"
    if is_links and files_name_all_links and proposal.priority > Priority.FILE_NAME:
        return "other tables hold the links"
    if proposal.priority > best.priority:
        return f"{best.candidate.label} is read as {proposal.role}"
    return None


def _as_unread(proposal: Proposal, reason: str, survey: Survey) -> Unread:
    purpose = "to read it too" if proposal.table == "links" else "to read this one instead"
    advice = f"{purpose}, add {proposal.candidate.flag(proposal.role)}"
    return Unread(
        proposal.candidate.label,
        reason,
        advice,
        question_about(proposal.candidate, proposal.role, survey),
    )


def _notice_added_links(proposals: Sequence[Proposal], findings: Findings) -> None:
    """Say that links which the user has named do not replace a file that is named as links."""
    best = proposals[0]
    if best.priority is not Priority.ANSWER:
        return
    for proposal in proposals:
        if proposal.priority is Priority.FILE_NAME:
            findings.notice(
                proposal.candidate.label,
                f"is read as {proposal.role}, beside {best.candidate.label}; "
                f"to leave it out, add {proposal.candidate.flag('ignore')}",
            )


def _refuse_tie(first: Proposal, second: Proposal, findings: Findings) -> None:
    fault = f"{first.candidate.label} holds the {first.mode or first.table} table too"
    advice = f"leave one out with {flag_text('table', 'NAME', 'ignore')}"
    if first.table == "links":
        advice += f", or read both with {second.candidate.flag(second.role)}"
    findings.fault(second.candidate.label, f"{fault}; {advice}")
