"""The file in which ``--remember`` keeps the answers about a network."""

import re
import tomllib
from pathlib import Path

import tomli_w

from modalshift.io.findings import Findings
from modalshift.io.reading import Reading
from modalshift.model import InputError

SETTINGS = "modalshift.toml"


def settings_path(network: Path) -> Path:
    """Where a network's answers are saved: in its folder, or beside its file under that name."""
    if network.is_dir():
        return network / SETTINGS
    return network.with_name(f"{network.name}.{SETTINGS}")


def remembered(network: Path, findings: Findings) -> Reading:
    """The answers in a network's settings file, if it has one."""
    path = _existing_settings(network, findings)
    if path is None:
        return Reading()
    try:
        return _read(path.read_text(encoding="utf-8-sig"))
    except (ValueError, OSError) as error:
        raise InputError(f"{path}: {error}") from None


def settings_text(reading: Reading) -> str:
    """A settings file that gives these answers back. Changes are a list, as their order counts."""
    given = {key: value for key, value in vars(reading).items() if value}
    if reading.set:
        given["set"] = [f"{key}={value}" for key, value in reading.set]
    text = f"# How modalshift reads these tables.\n{tomli_w.dumps(given)}"
    if repr(_read(text)) != repr(reading):  # As text, a filler of NaN is equal to itself.
        raise InputError("--remember cannot save a value of --set that holds an equals sign")
    return text


def _existing_settings(network: Path, findings: Findings) -> Path | None:
    """A network's own settings file or, for a single file of links, one that it shares."""
    own_path = settings_path(network)
    if own_path.is_file():
        return own_path
    if network.is_dir():
        return None
    first_name = network.name.partition(".")[0]
    by_first_name = network.with_name(f"{first_name}.{SETTINGS}")
    if by_first_name.is_file():
        if "." in network.stem.removesuffix(".csv"):
            findings.notice(
                str(by_first_name),
                f"is applied to every file that starts with {first_name}; for this one alone, "
                f"name it {own_path.name}",
            )
        return by_first_name
    of_folder = network.with_name(SETTINGS)
    return of_folder if of_folder.is_file() else None


def _read(text: str) -> Reading:
    # Format 1 may spell an infinite filler as JSON does.
    text = re.sub(r"(?m)^no_link = .*", lambda line: line[0].replace("Infinity", "inf"), text)
    return Reading.of(**tomllib.loads(text))
