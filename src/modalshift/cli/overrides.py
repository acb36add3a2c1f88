"""Read Hydra's overrides, with a short message for each that cannot be read.

Hydra's parser types every value and lists the values of every sweep. It is kept away from two
things that its grammar rejects or misreads: paths, such as ``out=2024`` or ``out=a,b``, and keys
with the user's own names, such as ``modes.公路.speed_kmh``. So the key is split off here.
"""

import itertools
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser import types
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from modalshift.model import InputError, Policy

MOST_COMBINATIONS = 1000
#: Below these keys, the user chooses the names.
OPEN_SECTIONS = ("modes.", "transfers.", "solver.custom.")
_PATH_KEYS = ("out", "instance", "runner.address", "experiments.benchmark.folder")
_PATH_LIST_KEYS = ("experiments.algorithms.files", "experiments.comparison.files")
#: For these, ``null`` means that there is no path. For the others it is a name like any other.
_OPTIONAL_PATH_KEYS = ("runner.address", "experiments.benchmark.folder")
_POLICY_FIELDS = [field.name for field in fields(Policy) if field.name != "carbon_tax"]
#: Other names that are accepted for a key.
_ALIASES = {
    **{name: f"policy.{name}" for name in _POLICY_FIELDS},
    "policy.carbon_tax": "carbon_tax",
    "instance.path": "instance",
    "hydra.run.dir": "out",
    "hydra.sweep.dir": "out",
}
_PARSE_ERRORS = (HydraException, ArithmeticError, ValueError)


@dataclass(frozen=True)
class Override:
    """One word of the command line.

    Attributes
    ----------
    key
        The dotted key, or the name of a config group.
    text
        What follows the ``=``. It is None in a bare ``~KEY``.
    sign
        What precedes the key: ``+`` or ``++`` to add it, ``~`` to remove it, or nothing.
    """

    key: str
    text: str | None
    sign: str = ""

    def __str__(self) -> str:
        if self.text is None:
            return f"{self.sign}{self.key}"
        return f"{self.sign}{self.key}={self.text}"

    @property
    def removes(self) -> bool:
        """Whether it removes its key."""
        return self.sign == "~"

    @property
    def holds_paths(self) -> bool:
        """Whether its value is a path or a list of paths."""
        return self.key in _PATH_KEYS or self.key in _PATH_LIST_KEYS

    def value(self) -> Any:
        """The value as Hydra types it. A path stays text."""
        text = self.text or ""
        if self.key in _PATH_LIST_KEYS:
            return [clean_path(item) for item in text.strip("[]").split(",") if item.strip()]
        if self.key in _OPTIONAL_PATH_KEYS and text == "null":
            return None
        if self.key in _PATH_KEYS:
            return clean_path(text)
        return self._parsed_by_hydra().value()

    def choices(self, multirun: bool) -> list["Override"]:
        """An override for each distinct value of a sweep, or just this one if it is no sweep."""
        if self.removes or self.text is None:
            return [self]
        if not self.holds_paths:
            texts = self._swept_texts(multirun)
        elif multirun and self.key == "instance" and not Path(self.text).exists():
            texts = self.text.split(",")
        else:
            texts = [self.text]
        return [replace(self, text=text) for text in dict.fromkeys(texts)]

    def _swept_texts(self, multirun: bool) -> list[str]:
        parsed = self._parsed_by_hydra()
        if not parsed.is_sweep_override():
            return [self.text or ""]
        if not multirun:
            raise InputError(f"{self} is several values; add -m to sweep, or use a decimal point")
        if parsed.is_interval_sweep():
            raise InputError(f"{self} needs a sampling sweeper; use range(START,STOP,STEP)")
        try:  # One more than the most is enough to refuse a range, however long it is.
            texts = list(itertools.islice(parsed.sweep_string_iterator(), MOST_COMBINATIONS + 1))
        except _PARSE_ERRORS as error:
            raise InputError(f"{self} cannot be swept: {str(error).splitlines()[0]}") from None
        if not texts:
            raise InputError(f"{self} holds no value to sweep over")
        return texts

    def _parsed_by_hydra(self) -> types.Override:
        # Hydra needs the true key only to expand glob() over a config group.
        key = "key" if self.key.startswith(OPEN_SECTIONS) else self.key
        parser = OverridesParser.create(GlobalHydra.instance().config_loader())
        try:
            (parsed,) = parser.parse_overrides([f"{key}={self.text}"])
        except _PARSE_ERRORS:
            raise InputError(
                f"{self.key}: cannot read '{self.text}'; write a list as [[20,30],[45,55]], "
                "and a range as range(0,1,0.25)"
            ) from None
        return parsed


def read_override(word: str) -> Override:
    """Split a word of the command line into its sign, its key and the text of its value."""
    signed_key, equals, text = word.partition("=")
    key = signed_key.lstrip("+~")
    sign = signed_key.removesuffix(key)
    is_removal = sign == "~"
    is_assignment = sign in ("", "+", "++") and equals
    if not key or not (is_removal or is_assignment):
        raise InputError(f"'{word}' is not KEY=VALUE; write it as in carbon_tax=0.5")
    if key.startswith("hydra/"):
        raise InputError(f"{key}: runs are spread by n_jobs and runner, not by Hydra's plugins")
    key = _ALIASES.get(key, key)
    if is_assignment and key in _PATH_KEYS and not text:
        raise InputError(f"'{word}' names no path")
    return Override(key=key, text=text if equals else None, sign=sign)


def clean_path(text: str) -> str:
    """Drop quotes that were meant for Hydra, and expand a ``~`` that the shell left."""
    text = text.strip()
    for quote in ("'", '"'):
        if len(text) > 1 and text.startswith(quote) and text.endswith(quote):
            text = text[1:-1]
            break
    if text.startswith("~/"):
        return str(Path.home() / text.removeprefix("~/"))
    return text
