"""Propose roles for the tables whose names say nothing, and ask where that is in doubt."""

from collections.abc import Sequence

from modalshift.io.cells.sheet import SAMPLE_COLUMNS, SAMPLE_ROWS, Sheet
from modalshift.io.cells.source import Kind
from modalshift.io.reading import MODE_ROLE
from modalshift.io.roles.candidate import UNDECIDED, Candidate, Priority, Proposal
from modalshift.io.roles.signs import LinkSigns, Sign, fits, link_signs
from modalshift.io.roles.survey import Survey
from modalshift.io.vocabulary.headers import has_links_word, has_mode_word, mode_of_list
from modalshift.model.names import name_key

#: The role of one mode's links, for the user to fill in.
_ANY_MODE = f"{MODE_ROLE}MODE"
#: A map up to this size is searched for points.
_LARGEST_MAP_BYTES = 50_000_000


def propose_links_by_contents(survey: Survey) -> None:
    """Take each table that looks like links as those, if its mode is clear. Otherwise ask."""
    modes = survey.modes
    by_name = survey.proposals_for("links")
    signs_of = _possible_links(survey)
    if modes and by_name:  # Another table has the links of some mode, so a doubtful one can wait.
        signs_of = {c: signs for c, signs in signs_of.items() if not signs.objection}
    undoubted = [signs for signs in signs_of.values() if not signs.objection]
    is_only_table_of_only_mode = len(modes) == 1 and len(undoubted) == 1 and not by_name
    a_listed_mode_has_links = bool(modes) and any(proposal.mode for proposal in by_name)
    a_table_names_modes = any(signs.names_modes for signs in undoubted)
    a_table_names_modes |= any(not proposal.mode for proposal in by_name)

    for candidate, signs in signs_of.items():
        if signs.objection:
            proposal = _ask_about_objection(candidate, signs, signs.objection)
        elif not signs.names_figures and len(signs_of) > 1:
            doubt = "is one of several tables, and does not say that its figures are distances"
            proposal = _ask(candidate, doubt)
        elif signs.names_modes and a_listed_mode_has_links:
            proposal = _ask(candidate, "may be more links", "links")
        elif signs.names_modes or is_only_table_of_only_mode:
            proposal = _as_links(candidate, signs)
        elif modes:
            proposal = _ask(candidate, "looks like links, and is named after no listed mode")
        elif a_table_names_modes and not has_mode_word(candidate.name):
            proposal = _ask(candidate, "looks like links, and names no mode")
        else:
            proposal = _as_links_of_a_new_mode(candidate, signs)
        survey.propose(proposal)


def propose_points_as_cities(survey: Survey) -> None:
    """Without a table of cities, take the first points on a map that the links name."""
    if survey.proposals_for("cities"):
        return
    for file in survey.files:
        if file.kind is Kind.OTHER and file.size <= _LARGEST_MAP_BYTES:
            survey.open(file)
    for candidate in survey.without_role():
        if candidate.file.size > _LARGEST_MAP_BYTES:
            continue
        sheet = candidate.content
        if not isinstance(sheet, Sheet) or not sheet.has_points:
            continue
        if _names_any(sheet, _cells_of_links(survey)) and fits(sheet, "cities", survey.findings):
            evidence = "its features are points that the links name"
            survey.propose(Proposal(candidate, "cities", Priority.CONTENTS, evidence))
            return


def _link_signs(candidate: Candidate, modes: Sequence[str]) -> LinkSigns | None:
    sheet = candidate.content_as("links")
    if not isinstance(sheet, Sheet):
        return None
    return link_signs(sheet, modes, candidate.findings)


def _possible_links(survey: Survey) -> dict[Candidate, LinkSigns]:
    """The tables without a role that could be links."""
    signs_of = {}
    for candidate in survey.without_role():
        signs = _link_signs(candidate, survey.modes)
        if signs is None:
            continue
        # In a table that is called rail or network, a column of tons is a count of traffic.
        is_called_links = has_mode_word(candidate.name) or has_links_word(candidate.name)
        if is_called_links and signs.objection and signs.objection.is_weak:
            signs = signs._replace(objection=None)
        signs_of[candidate] = signs
    return signs_of


def _cells_of_links(survey: Survey) -> set[str]:
    """The first cells of each table of links, among which are the names of some cities."""
    cells: set[str] = set()
    for proposal in survey.proposals_for("links"):
        sheet = proposal.candidate.content
        if isinstance(sheet, Sheet):
            for row in sheet.rows[1:SAMPLE_ROWS]:
                cells.update(map(name_key, row[:SAMPLE_COLUMNS]))
    return cells - {""}


def _names_any(points: Sheet, names: set[str]) -> bool:
    """Whether an attribute of some point is one of these names."""
    for _x, _y, *attributes in points.rows[1:]:
        if not names.isdisjoint(map(name_key, attributes)):
            return True
    return False


def _as_links(candidate: Candidate, signs: LinkSigns) -> Proposal:
    candidate.findings.notice(
        candidate.label,
        f"is read as links, as {signs.evidence}; if not, add {candidate.flag('ignore')}",
    )
    return Proposal(candidate, "links", Priority.CONTENTS, signs.evidence)


def _as_links_of_a_new_mode(candidate: Candidate, signs: LinkSigns) -> Proposal:
    mode = mode_of_list(candidate.name)
    candidate.findings.notice(
        candidate.label,
        f"is read as the links of a mode '{mode}', which only its name gives; if it is something "
        f"else, add {candidate.flag('ROLE')}",
    )
    evidence = f"{signs.evidence}; only its name gives the mode"
    return Proposal(candidate, "links", Priority.CONTENTS, evidence, mode=mode)


def _ask(candidate: Candidate, doubt: str, role: str = _ANY_MODE) -> Proposal:
    """A fault that names the flag which reads a table, and the one which leaves it out."""
    advice = f"to read it, add {candidate.flag(role)}, or else {candidate.flag('ignore')}"
    return _undecided(candidate, doubt, advice)


def _ask_about_objection(candidate: Candidate, signs: LinkSigns, objection: Sign) -> Proposal:
    ignore = candidate.flag("ignore")
    if objection.table is None:
        doubt = f"cannot be read as links, as {objection.evidence}"
        advice = f"give the figures in km, or leave it out with {ignore}"
    else:
        links_role = "links" if signs.names_modes else _ANY_MODE
        doubt = f"looks like {objection.table}, as {objection.evidence}"
        roles = f"{candidate.flag(objection.table)}, {candidate.flag(links_role)}"
        advice = f"say which it is with {roles} or {ignore}"
    return _undecided(candidate, doubt, advice)


def _undecided(candidate: Candidate, doubt: str, advice: str) -> Proposal:
    candidate.findings.fault(candidate.label, f"{doubt}; {advice}")
    return Proposal(candidate, UNDECIDED, Priority.CONTENTS, doubt)
