"""The replication report: Markdown from a template, and the same as one HTML page."""

import base64
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from markdown_it import MarkdownIt

from modalshift.analysis.summary import split_names
from modalshift.pages.columns import cell, heading, instance_label, with_windows
from modalshift.pages.markup import Grid, as_markdown
from modalshift.replication.audit.verdict import FAILS, HOLDS, PARTLY
from modalshift.study.saved import Saved

_TEMPLATES = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
_VERDICT_CLASSES = {HOLDS: "holds", PARTLY: "partly", FAILS: "fails"}


class _Markdown(str):
    """Text that is Markdown already. The template escapes every other value."""

    __slots__ = ()


def report_markdown(saved: Saved, tables: Mapping[str, str], figures: Collection[str]) -> str:
    """The report on the experiments in ``saved``, with these Markdown tables and figures."""
    environment = jinja2.Environment(
        loader=_TEMPLATES,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: value if isinstance(value, _Markdown) else as_markdown(value),
    )

    def grid(frame: pd.DataFrame, **columns: str) -> str:
        return _Markdown(Grid.of(frame, columns).markdown())

    def figure(name: str, description: str) -> str:
        shown = f"![{description}](../figures/{name}.png)"
        return _Markdown(shown if name in figures else "There is no plan to draw.")

    def on_network(experiment: str) -> str:
        name, *_ = saved.meta[experiment]["differs_from_paper"].get("instance", [""])
        return _Markdown(name and f" (on {as_markdown(name)})")

    meta = {name: record for name, record in saved.meta.items() if name != "benchmark"}
    return environment.get_template("report.md").render(
        t=saved.tables,
        meta=meta,
        own=all(record["config"]["instance"]["name"] != "paper" for record in meta.values()),
        tables={name: _Markdown(text) for name, text in tables.items()},
        differences=_differences(meta),
        provenance=_provenance(meta),
        grid=grid,
        figure=figure,
        on_network=on_network,
        windows=with_windows,
        sensitivity=_sensitivity,
        intervals=_intervals,
        design=lambda curve: _Markdown(_design(curve).markdown()),
    )


def report_html(markdown: str, folder: Path) -> str:
    """The page, with the figures that ``markdown`` names relative to ``folder`` inside it."""
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(markdown)
    for before, token in zip([tokens[0], *tokens], tokens, strict=False):
        if before.type == "td_open" and token.content in _VERDICT_CLASSES:
            before.attrSet("class", _VERDICT_CLASSES[token.content])
        for image in (child for child in token.children or () if child.type == "image"):
            content = (folder / str(image.attrs["src"])).read_bytes()
            image.attrSet("src", f"data:image/png;base64,{base64.b64encode(content).decode()}")
    page = jinja2.Environment(loader=_TEMPLATES, autoescape=True).get_template("page.html")
    body = parser.renderer.render(tokens, parser.options, {})
    return page.render(title=tokens[1].content, body=body)


def _differences(meta: Mapping[str, Any]) -> pd.DataFrame:
    found: dict[tuple[str, ...], list[str]] = {}
    for name, record in meta.items():
        for key, values in record["differs_from_paper"].items():
            found.setdefault((key, *map(_setting_text, values)), []).append(name)
    rows = [(*setting, ", ".join(names)) for setting, names in found.items()]
    return pd.DataFrame(rows, columns=["setting", "here", "paper", "experiments"])


def _setting_text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_setting_text, value))}]"
    return cell("setting", value)


def _provenance(meta: Mapping[str, Any]) -> list[dict[str, Any]]:
    """What ran where: one entry for the experiments that share code, libraries, seed and CPU."""
    found: dict[str, dict[str, Any]] = {}
    for name, record in meta.items():
        entry = {key: record[key] for key in ("code_digest", "versions", "machine")}
        entry |= {key: record["config"][key] for key in ("seed", "repeats")}
        found.setdefault(repr(entry), {**entry, "experiments": []})["experiments"].append(name)
    return list(found.values())


def _sensitivity(rows: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    """A row for each claim, and a column for each value of a setting."""
    table = rows.pivot(index="id", columns="value", values="verdict")
    table.columns = pd.Index([cell("value", value) for value in table.columns])
    return claims[["id", "claim"]].merge(table.reset_index(), on="id").drop(columns="id")


def _intervals(rows: pd.DataFrame) -> pd.DataFrame:
    records = rows.to_dict("records")
    return rows.assign(
        label=[instance_label(row) for row in records],
        above=[
            "{best_pct:+.1f} ({low_pct:+.1f} to {high_pct:+.1f})".format_map(r) for r in records
        ],
        slower=[
            "{slower:.1f} ({slower_low:.1f} to {slower_high:.1f})".format_map(r) for r in records
        ],
    )


def _design(curve: pd.DataFrame) -> Grid:
    if "investments" in curve:
        curve = curve.assign(terminals=curve["investments"].map(split_names).map(len))
    hidden = ("investments", "time_h", "proven")
    return Grid.of(curve, {name: heading(name) for name in curve.columns if name not in hidden})
