"""results/README.md, which leads from each section of the reports to its files."""

from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from urllib.parse import quote

from modalshift.pages.markup import as_markdown
from modalshift.study.report import Report

INDEX_FILE = "results/README.md"
#: The kinds of file in each column.
_COLUMNS = {"To read": (".md", ".png"), "Data": (".csv",), "For LaTeX": (".tex", ".pdf")}
_CLOSING = (
    "`meta/` has each experiment's resolved config. A run also writes a row for every single run "
    "into `runs/`. Measured times differ from one run to the next, and `modalshift verify` "
    "compares all else."
)


def index_text(reports: Sequence[Report], files_of: Mapping[str, Sequence[str]]) -> str:
    """The index. ``files_of`` has the files of each experiment, by the experiment's name."""
    lines = ["# Results", ""]
    lines.append(f"| Result | {' | '.join(_COLUMNS)} |")
    lines.append("| :-- " * (1 + len(_COLUMNS)) + "|")
    for report in reports:
        for name, section in report.sections.items():
            cells = [f"[{as_markdown(section.title)}]({report.name}.md#{section.anchor})"]
            for suffixes in _COLUMNS.values():
                files = [file for file in files_of[name] if file.endswith(suffixes)]
                cells.append(", ".join(map(_link, files)))
            lines.append(f"| {' | '.join(cells)} |")
    for report in reports:
        link = f"[{as_markdown(report.title)}]({report.name}.md)"
        lines += ["", f"The whole report: {link}, also as {_link(f'results/{report.name}.html')}."]
    return "\n".join([*lines, "", _CLOSING]) + "\n"


def _link(file: str) -> str:
    target = f"../{file}".removeprefix("../results/")
    return f"[{as_markdown(PurePosixPath(file).name)}]({quote(target)})"
