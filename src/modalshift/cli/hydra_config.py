"""Compose Hydra's configs, and hand on typed dataclasses. Hydra is seen nowhere else."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_dir
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from modalshift.model import InputError
from modalshift.model.errors import require_choice, unknown
from modalshift.replication.config import Config
from modalshift.study.typed_config import build, keys_of

_GROUPS = ("experiment", "solver", "runner")
#: Hydra's grammar would reject or retype many a path, so these values never reach it.
_PATH_KEYS = ("out", "instance", "runner.address", "experiments.benchmark.folder")
_PATH_LISTS = ("experiments.algorithms.files",)
_MOST_COMBINATIONS = 1000


def conf_folder() -> Path:
    """conf/ inside an installed wheel, or else at the top of the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "conf" if (package / "conf").is_dir() else package.parents[1] / "conf"


def configs(overrides: list[str], multirun: bool = False) -> list[Config]:
    """One checked config, or one for each combination of a sweep, each with a folder of its own."""
    choices: dict[str, list[str]] = {}
    for override in overrides:
        key, is_pair, value = override.partition("=")
        if not is_pair or not value:
            raise InputError(f"'{override}' is not KEY=VALUE; write it as in carbon_tax=0.5")
        choices[key.lstrip("+")] = _values(key.lstrip("+"), value, multirun)
    swept = [key for key, values in choices.items() if len(values) > 1]
    combinations = list(
        itertools.islice(itertools.product(*choices.values()), _MOST_COMBINATIONS + 1)
    )
    if len(combinations) > _MOST_COMBINATIONS:
        raise InputError(f"the sweep has over {_MOST_COMBINATIONS:,} combinations; make it smaller")
    found, folders = list[Config](), set[str]()
    with initialize_config_dir(str(conf_folder()), version_base="1.3"):
        for values in combinations:
            chosen = dict(zip(choices, values, strict=True))
            tree = _compose(chosen)
            if multirun:
                name = ",".join(f"{key}={chosen[key]}" for key in swept) or "0"
                name = re.sub(r"[^\w.,=+-]+", "_", name)[:150]
                name += f"-{len(found)}" if name.casefold() in folders else ""
                folders.add(name.casefold())
                tree["out"] = str(Path(tree["out"], "multirun", name))
            found.append(build(Config, tree))
    return found


def _values(key: str, value: str, multirun: bool) -> list[str]:
    if key in _PATH_KEYS + _PATH_LISTS:
        is_sweep = multirun and key == "instance" and not Path(value).exists()
        return value.split(",") if is_sweep else [value]
    if key not in (known := [*_GROUPS, *keys_of(Config)]):
        nested = [name for name in known if name.endswith(f".{key}")]
        hint = f"unknown key '{key}'; did you mean '{nested[0]}'?" if nested else ""
        raise InputError(hint or unknown("key", key, known))
    try:
        parsed = OverridesParser.create().parse_override(f"{key}={value}")
        if not parsed.is_sweep_override():
            return [value]
        values = list(itertools.islice(parsed.sweep_string_iterator(), _MOST_COMBINATIONS + 1))
    except (HydraException, ArithmeticError, ValueError):
        raise InputError(
            f"{key}: cannot read '{value}'; write a list as [[20,30],[45,55]]"
        ) from None
    if not multirun:
        raise InputError(
            f"{key}={value} is several values; add -m to sweep, or use a decimal point"
        )
    if not values:
        raise InputError(f"{key}={value} holds no value to sweep over")
    return list(dict.fromkeys(values))


def _compose(chosen: dict[str, str]) -> dict[str, Any]:
    for group in set(_GROUPS) & set(chosen):
        options = sorted(path.stem for path in (conf_folder() / group).glob("*.yaml"))
        require_choice(group, chosen[group], options)
    own = chosen.get("instance", "paper") != "paper"
    groups = [f"{key}={value}" for key, value in chosen.items() if key in _GROUPS]
    groups += ["instance=own"] * own
    plain = {k: v for k, v in chosen.items() if k not in _GROUPS + _PATH_KEYS + _PATH_LISTS}
    try:
        present = set(_dotted(OmegaConf.to_container(compose("config", groups))))
        for key in chosen.keys() - present - set(_GROUPS):
            raise InputError(f"{key} belongs to an experiment or runner that is not selected")
        composed = compose("config", groups + [f"{key}={value}" for key, value in plain.items()])
        tree: Any = OmegaConf.to_container(composed, resolve=True, throw_on_missing=True)
    except (HydraException, OmegaConfBaseException) as error:
        raise InputError(str(error).strip().splitlines()[0]) from None
    for key in chosen.keys() & {*_PATH_KEYS, *_PATH_LISTS} - ({"instance"} if not own else set()):
        *parents, name = ("instance.path" if key == "instance" else key).split(".")
        section = tree
        for parent in parents:
            section = section[parent]
        if key in _PATH_LISTS:
            section[name] = [_path(p) for p in chosen[key].strip("[]").split(",") if p.strip()]
        else:
            section[name] = None if chosen[key] == "null" and parents else _path(chosen[key])
    result: dict[str, Any] = tree
    return result


def _path(text: str) -> str:
    """Drop quotes that were meant for Hydra, and expand a ~ that the shell left."""
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        text = text[1:-1]
    return str(Path.home() / text[2:]) if text.startswith("~/") else text


def _dotted(tree: Any, prefix: str = "") -> Iterator[str]:
    for key, value in tree.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{key}.")
