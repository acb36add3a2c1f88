"""The file in which ``--remember`` keeps the answers about a network."""

import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import tomlkit

from modalshift.io.findings import Findings
from modalshift.io.reading import Reading
from modalshift.model import InputError

SETTINGS = "modalshift.toml"
_HEADING = "# How modalshift reads these tables.\n"
_COMMENT = re.compile(r"""^(?:[^#"'\n]|"[^"\n]*"|'[^'\n]*')*(#.*)""", re.MULTILINE)


def settings_path(network: Path) -> Path:
    """Where a network's answers are saved: in its folder, or beside its file under that name."""
    if network.is_dir():
        return network / SETTINGS
    return network.with_name(f"{network.name}.{SETTINGS}")


def remembered(network: Path, findings: Findings, overruled: Iterable[str] = ()) -> Reading:
    """The answers in a network's settings file, without its changes to the ``overruled`` keys."""
    path = _existing_settings(network)
    if path is None:
        return Reading()
    try:
        reading = Reading.of(**tomllib.loads(_text_of(path))).without_changes(overruled)
    except (ValueError, OSError) as error:
        raise InputError(f"{path}: {error}") from None
    if reading.edits:
        findings.saved_edits = f"{path.name}: applies {' '.join(reading.edits)}"
        findings.notice(path.name, f"applies {' '.join(reading.edits)}")
    return reading


def settings_text(reading: Reading, path: Path) -> str:
    """The settings file at a path, changed to give these answers back. Its comments are kept."""
    given: dict[str, Any] = {key: value for key, value in vars(reading).items() if value}
    if reading.set:  # They are a list, as their order counts.
        given["set"] = tuple(f"{key}={value}" for key, value in reading.set)
    earlier = _text_of(path) if path.is_file() else _HEADING
    document = tomlkit.parse(earlier)
    for key, value in given.items():
        saved = document.get(key)
        if isinstance(saved, list):
            _update_list(saved, value)
        elif isinstance(saved, dict) and isinstance(value, dict):
            saved.update({name: text for name, text in value.items() if saved.get(name) != text})
        elif saved != value:
            document[key] = list(value) if isinstance(value, tuple) else value
    text = tomlkit.dumps(document)
    for comment in _COMMENT.findall(earlier):
        if comment not in text:  # Its entry has been replaced.
            text = f"{text.rstrip()}\n{comment}\n"
    if repr(Reading.of(**tomllib.loads(text))) != repr(reading):  # As text, NaN equals itself.
        raise InputError("--remember cannot save a value of --set that holds an equals sign")
    return text


def _update_list(saved: list[Any], values: Any) -> None:
    """Make a list hold some values. The entries that stay keep their place and their comments."""
    wanted = [f"{k}={v}" for k, v in values.items()] if isinstance(values, dict) else list(values)
    position = 0
    while position < len(saved):
        if wanted[position : position + 1] == [saved[position]]:
            position += 1
        else:
            del saved[position]
    saved.extend(wanted[position:])


def _existing_settings(network: Path) -> Path | None:
    """A network's own settings file or, for a single file of links, one that it shares."""
    paths = [settings_path(network)]
    if not network.is_dir():
        first_name = network.name.partition(".")[0]
        paths += [network.with_name(f"{first_name}.{SETTINGS}"), network.with_name(SETTINGS)]
    return next(filter(Path.is_file, paths), None)


def _text_of(path: Path) -> str:
    text = path.read_text(encoding="utf-8-sig")
    # Format 1 may spell an infinite filler as JSON does.
    return re.sub(r"(?m)^no_link = .*", lambda line: line[0].replace("Infinity", "inf"), text)
