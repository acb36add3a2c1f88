"""Read Hydra's overrides, with a short message for each that cannot be read."""

import itertools
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from modalshift.model import InputError, Policy

MOST_COMBINATIONS = 1000
#: Hydra's grammar would reject or retype many a path, so these values never reach it.
PATH_KEYS = ("out", "instance", "runner.address", "experiments.benchmark.folder")
PATH_LISTS = ("experiments.algorithms.files", "experiments.comparison.files")
#: Under these, the keys are the user's own names, in any script.
OPEN_SECTIONS = ("modes.", "transfers.", "solver.custom.")
_OTHER_NAMES = {
    **{name: f"policy.{name}" for name in vars(Policy()) if name != "carbon_tax"},
    "policy.carbon_tax": "carbon_tax",
    "instance.path": "instance",
    "hydra.run.dir": "out",
    "hydra.sweep.dir": "out",
}


class Override(NamedTuple):
    """``sign`` is +, ++, ~ or empty. ``value`` is None in a bare ~key."""

    sign: str
    key: str
    value: str | None

    def __str__(self) -> str:
        return f"{self.sign}{self.key}" + ("" if self.value is None else f"={self.value}")

    def parsed(self) -> Any:
        """The value as Hydra types it, or as a path where it is one."""
        text = self.value or ""
        if self.key in PATH_LISTS:
            return [_path(each) for each in text.strip("[]").split(",") if each.strip()]
        if self.key in PATH_KEYS:
            return None if text == "null" and "." in self.key else _path(text)
        return _parse(self).value()

    def choices(self, multirun: bool) -> list["Override"]:
        """One override for each value of a sweep."""
        if self.sign == "~" or self.value is None:
            return [self]
        if self.key in PATH_KEYS + PATH_LISTS:
            is_sweep = multirun and self.key == "instance" and not Path(self.value).exists()
            values = self.value.split(",") if is_sweep else [self.value]
        else:
            values = self._swept(multirun)
        return [self._replace(value=value) for value in dict.fromkeys(values)]

    def _swept(self, multirun: bool) -> list[str]:
        parsed = _parse(self)
        if not parsed.is_sweep_override():
            return [self.value or ""]
        if not multirun:
            raise InputError(f"{self} is several values; add -m to sweep, or use a decimal point")
        if parsed.is_interval_sweep():
            raise InputError(f"{self} needs a sampling sweeper; use range(START,STOP,STEP)")
        try:
            values = list(itertools.islice(parsed.sweep_string_iterator(), MOST_COMBINATIONS + 1))
        except (HydraException, ArithmeticError, ValueError) as error:
            raise InputError(f"{self} cannot be swept: {str(error).splitlines()[0]}") from None
        if not values:
            raise InputError(f"{self} holds no value to sweep over")
        return values


def read_override(word: str) -> Override:
    """Split a word of the command line."""
    key, is_pair, value = word.partition("=")
    name = key.lstrip("+~")
    sign = key.removesuffix(name)
    if not name or sign not in ("", "+", "++", "~") or (sign != "~" and not is_pair):
        raise InputError(f"'{word}' is not KEY=VALUE; write it as in carbon_tax=0.5")
    if name.startswith("hydra/"):
        raise InputError(f"{name}: runs are spread by n_jobs and runner, not by Hydra's plugins")
    name = _OTHER_NAMES.get(name, name)
    if not value and name in PATH_KEYS and sign != "~":
        raise InputError(f"'{word}' names no path")
    return Override(sign, name, value if is_pair else None)


def _parse(override: Override) -> Any:
    key = "key" if override.key.startswith(OPEN_SECTIONS) else override.key
    parser = OverridesParser.create(GlobalHydra.instance().config_loader())
    try:
        return parser.parse_overrides([f"{key}={override.value}"])[0]
    except (HydraException, ArithmeticError, ValueError):
        raise InputError(
            f"{override.key}: cannot read '{override.value}'; write a list as [[20,30],[45,55]], "
            "and a range as range(0,1,0.25)"
        ) from None


def _path(text: str) -> str:
    """Drop quotes that were meant for Hydra, and expand a ~ that the shell left."""
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        text = text[1:-1]
    return str(Path.home() / text[2:]) if text.startswith("~/") else text
