"""Find the links among the tables whose names say nothing, and ask where that is in doubt."""

from collections.abc import Sequence

from modalshift.io.cells.sheet import Sheet
from modalshift.io.reading import MODE_ROLE
from modalshift.io.roles.candidate import Bid, Candidate, Strength
from modalshift.io.roles.signs import AsLinks, Sign, as_links
from modalshift.io.vocabulary.headers import has_links_word, has_mode_word, mode_of_list
from modalshift.model.errors import nearest
from modalshift.model.modes import mode_kind

#: Stands for the role of a table that the user has been asked about.
UNDECIDED = "undecided"


def bids_by_contents(
    candidates: Sequence[Candidate], named: Sequence[Bid], modes: Sequence[str]
) -> list[Bid]:
    """A bid for each candidate that could be links.

    ``named`` are the links that are known by name, and ``modes`` those that a table lists.
    """
    found: dict[Candidate, AsLinks] = {}
    for candidate in candidates:
        sheet = candidate.content_as("links")
        if isinstance(sheet, Sheet) and (contents := as_links(sheet, modes, candidate.findings)):
            found[candidate] = _weighed(candidate, contents)
    if modes and named:  # Another table has the links of some mode, so a doubtful one can wait.
        found = {candidate: each for candidate, each in found.items() if not each.rival}
    plain = [each for each in found.values() if not each.rival]
    some_name_modes = any(each.names_modes for each in plain) or any(not b.mode for b in named)
    taken = {bid.mode for bid in named}
    without_links = [mode for mode in modes if mode not in taken]

    bids = []
    for candidate, contents in found.items():
        if contents.rival:
            bids.append(_ask_about_rival(candidate, contents, contents.rival))
        elif contents.names_modes and not (modes and any(taken)):
            bids.append(_as_links(candidate, contents))
        elif contents.names_modes:
            bids.append(ask(candidate, "may be more links", "links"))
        elif len(modes) == 1 and len(plain) == 1 and not named:
            bids.append(_as_links(candidate, contents))
        elif modes:
            role = MODE_ROLE + likely_mode(candidate.name, without_links)
            bids.append(ask(candidate, "looks like links, and is named after no listed mode", role))
        elif some_name_modes and not has_mode_word(candidate.name):
            bids.append(ask(candidate, "looks like links, and names no mode", f"{MODE_ROLE}MODE"))
        else:
            bids.append(_as_mode(candidate, contents))
    return bids


def ask(candidate: Candidate, doubt: str, role: str) -> Bid:
    """Stop the reading, with the flag that reads a table and the one that leaves it out."""
    candidate.findings.fault(
        candidate.label,
        f"{doubt}; to read it, add {candidate.flag(role)}, or else {candidate.flag('ignore')}",
    )
    return Bid(candidate, UNDECIDED, Strength.CONTENTS, doubt)


def likely_mode(name: str, modes: Sequence[str]) -> str:
    """The one mode that a name such as trucks or railways suggests; MODE if there is none."""
    if has_mode_word(name):
        of_its_kind = [mode for mode in modes if mode_kind(mode) == mode_kind(name) != ""]
        if len(of_its_kind) == 1:
            return of_its_kind[0]
    return nearest(mode_of_list(name).casefold(), modes) or "MODE"


def _weighed(candidate: Candidate, contents: AsLinks) -> AsLinks:
    """A column of tons is no sign against links that are called rail or network: it is a count."""
    is_called_links = has_mode_word(candidate.name) or has_links_word(candidate.name)
    if is_called_links and contents.rival and contents.rival.is_weak:
        return contents._replace(rival=None)
    return contents


def _as_links(candidate: Candidate, contents: AsLinks) -> Bid:
    candidate.findings.notice(
        candidate.label,
        f"is read as links, as {contents.evidence}; if not, add {candidate.flag('ignore')}",
    )
    return Bid(candidate, "links", Strength.CONTENTS, contents.evidence)


def _as_mode(candidate: Candidate, contents: AsLinks) -> Bid:
    mode = mode_of_list(candidate.name)
    candidate.findings.notice(
        candidate.label,
        f"is read as the links of a mode '{mode}', which only its name gives; if it is something "
        f"else, add {candidate.flag('ROLE')}",
    )
    evidence = f"{contents.evidence}; only its name gives the mode"
    return Bid(candidate, "links", Strength.CONTENTS, evidence, mode)


def _ask_about_rival(candidate: Candidate, contents: AsLinks, rival: Sign) -> Bid:
    if rival.table is None:
        doubt = f"cannot be read as links, as {rival.evidence}"
        candidate.findings.fault(
            candidate.label,
            f"{doubt}; give the figures in km, or leave it out with {candidate.flag('ignore')}",
        )
        return Bid(candidate, UNDECIDED, Strength.CONTENTS, doubt)
    links_role = "links" if contents.names_modes else MODE_ROLE + mode_of_list(candidate.name)
    doubt = f"looks like {rival.table}, as {rival.evidence}"
    candidate.findings.fault(
        candidate.label,
        f"{doubt}; say which it is with {candidate.flag(rival.table)}, "
        f"{candidate.flag(links_role)} or {candidate.flag('ignore')}",
    )
    return Bid(candidate, UNDECIDED, Strength.CONTENTS, doubt)
