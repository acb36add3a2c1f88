"""Compose one config from conf/ and a list of overrides.

Hydra composes the groups. The other overrides are then applied one by one with OmegaConf, because
Hydra's own rules refuse some that modalshift takes: ``modes.highway.speed_kmh=90`` without a
``+``, a ``+KEY`` that exists, and a ``~KEY`` whose value is null. A network's remembered policy
must also come between the defaults and the overrides, where Hydra has no step for it.
"""

import json
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from modalshift.cli.overrides import OPEN_SECTIONS, Override
from modalshift.io.roles.what_if import remembered_policy
from modalshift.model import InputError, InputNotice
from modalshift.model.errors import require_choice, unknown
from modalshift.study.config import OWN_NETWORK, Config
from modalshift.study.typed_config import flatten

GROUPS = ("experiment", "instance", "solver", "runner")
#: The keys at the top of the config. Any other is one that the user has added.
TOP_LEVEL_KEYS = frozenset(field.name for field in fields(Config)) - {"extra", "defaults"}
#: What the default run does on a user's network.
_OWN_NETWORK_EXPERIMENTS = "[carbon_tax,time_windows,tax_sweep]"
#: A YAML error gives its place over several lines. Any other error says enough in its first.
_YAML_ERROR_LINES = 4
#: The value of a key that the config lacks. None would not do, as it is a value.
_ABSENT = object()


def conf_folder() -> Path:
    """The folder conf/ inside an installed wheel, or else at the top of the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "conf" if (package / "conf").is_dir() else package.parents[1] / "conf"


def group_options(group: str, config_dir: Path | None) -> list[str]:
    """The options of a config group, in conf/ and in the user's ``--config-dir``."""
    paths = list(conf_folder().glob(f"{group}/*.yaml"))
    if config_dir:
        paths += config_dir.glob(f"{group}/*.yaml")
    return sorted(path.stem for path in paths)


@contextmanager
def hydra_session(config_dir: Path | None) -> Iterator[None]:
    """Initialise Hydra for the block, and turn its errors into one-line messages."""
    if config_dir is not None and not config_dir.is_dir():
        raise InputError(f"--config-dir {config_dir}: no such folder")
    try:
        with initialize_config_dir(str(conf_folder()), version_base="1.3"):
            yield
    except InputError:
        raise
    except yaml.YAMLError as error:
        raise InputError(_one_line(error, _YAML_ERROR_LINES)) from None
    except (HydraException, OmegaConfBaseException, ValueError) as error:
        raise InputError(_one_line(error, 1)) from None


def compose_config(overrides: Sequence[Override], config_dir: Path | None) -> DictConfig:
    """The config under these overrides, none of which is a sweep. It includes Hydra's own keys."""
    groups, key_overrides = _split_off_groups(overrides, config_dir)
    hydra_words = [_group_word(override, config_dir) for override in groups.values()]
    hydra_words += [str(override) for override in key_overrides if _is_hydras_own(override)]
    if config_dir:
        quoted_url = json.dumps(f"file://{config_dir.resolve()}", ensure_ascii=False)
        hydra_words.append(f"hydra.searchpath=[{quoted_url}]")
    composed = compose("config", hydra_words, return_hydra_config=True)
    OmegaConf.set_struct(composed, False)
    for key in composed:
        if key not in TOP_LEVEL_KEYS and key != "hydra":
            raise InputError(f"{_unknown_key_message(str(key), composed)} (in a YAML file)")

    # The instance comes first, because its remembered policy gives way to the other overrides.
    for override in key_overrides:
        if override.key == "instance":
            _apply(override, composed)
    _apply_remembered_policy(composed)
    for override in key_overrides:
        if override.key != "instance" and not _is_hydras_own(override):
            _apply(override, composed)
    return composed


def job_tree(composed: DictConfig, resolve: bool) -> dict[str, Any]:
    """A config as plain data, without Hydra's own keys. ``resolve`` fills in each ``${...}``."""
    job = OmegaConf.masked_copy(composed, [str(key) for key in composed if key != "hydra"])
    tree: Any = OmegaConf.to_container(job, resolve=resolve, throw_on_missing=resolve)
    return dict(tree)


@cache
def default_tree(instance: str) -> dict[str, Any]:
    """The config of an option of ``instance``, without experiments or overrides. Do not edit it."""
    return job_tree(compose("config", [f"instance={instance}", "~experiment"]), resolve=True)


def _one_line(error: Exception, line_count: int) -> str:
    lines = str(error).strip().splitlines() or [type(error).__name__]
    return " ".join(line.strip() for line in lines[:line_count])


def _is_hydras_own(override: Override) -> bool:
    return override.key.startswith("hydra.")


def _split_off_groups(
    overrides: Sequence[Override], config_dir: Path | None
) -> tuple[dict[str, Override], list[Override]]:
    """The override that selects each group's option, and the overrides that set keys."""
    groups = {}
    for override in overrides:
        sets_keys = (override.text or "").startswith("{")  # As in solver={optimum:milp}.
        if override.key in GROUPS and not sets_keys:
            groups[override.key] = override
    key_overrides = [override for override in overrides if override not in groups.values()]

    instance = groups.pop("instance", None)
    if instance is None or instance.removes or instance.text == "paper":
        return groups, key_overrides
    if instance.text != OWN_NETWORK and instance.text in group_options("instance", config_dir):
        groups["instance"] = instance
        return groups, key_overrides
    # Any other instance is a path, which selects the option ``own`` and sets its key.
    groups["instance"] = Override("instance", OWN_NETWORK)
    key_overrides.append(instance)
    if "experiment" not in groups or groups["experiment"].text == "all":
        groups["experiment"] = Override("experiment", _OWN_NETWORK_EXPERIMENTS)
    return groups, key_overrides


def _group_word(override: Override, config_dir: Path | None) -> str:
    """A group's override as Hydra takes it, once its options are known to exist."""
    if override.text:
        known = group_options(override.key, config_dir)
        for option in override.text.strip("[]").split(","):
            require_choice(override.key, option.strip().removesuffix(".yaml"), known)
    if override.removes:
        return str(override)
    # Every group has a default already, so +group=option simply selects the option.
    return str(replace(override, sign=""))


def _apply_remembered_policy(composed: DictConfig) -> None:
    """Set the policy that the settings file of a user's network holds."""
    path = OmegaConf.select(composed, "instance.path")
    if isinstance(path, str) and path:
        for name, value in remembered_policy(Path(path)).items():
            OmegaConf.update(composed, name if name == "carbon_tax" else f"policy.{name}", value)


def _apply(override: Override, composed: DictConfig) -> None:
    key = "instance.path" if override.key == "instance" else override.key
    if override.removes:
        _remove(key, override, composed)
        return
    if _current_value(key, composed) is _ABSENT and not key.startswith(OPEN_SECTIONS):
        if not override.sign:
            raise InputError(_unknown_key_message(key, composed))
        if key.split(".")[0] not in TOP_LEVEL_KEYS:
            notice = f"+{key} only serves ${{{key}}} and a sweep's columns"
            warnings.warn(InputNotice(notice), stacklevel=1)
    value = override.value()
    if override.holds_paths:
        value = _without_interpolation(value)
    OmegaConf.update(composed, key, value, merge=True)


def _remove(key: str, override: Override, composed: DictConfig) -> None:
    current = _current_value(key, composed)
    if current is _ABSENT:
        if key.startswith(("modes.", "transfers.")):  # The instance's own figure applies already.
            return
        raise InputError(_unknown_key_message(key, composed))
    if override.text is not None and override.value() != current:
        raise InputError(f"{override}: the value of {key} is {current}")
    section_key, _, name = key.rpartition(".")
    section = OmegaConf.select(composed, section_key) if section_key else composed
    section.pop(int(name) if OmegaConf.is_list(section) else name)


def _current_value(key: str, composed: DictConfig) -> Any:
    """The unresolved value of a dotted key, or `_ABSENT`. A removed section has its defaults."""
    node: Any = default_tree("paper") | job_tree(composed, resolve=False)
    for name in key.split("."):
        if isinstance(node, dict) and name in node:
            node = node[name]
        elif isinstance(node, list) and name.isdecimal() and int(name) < len(node):
            node = node[int(name)]
        else:
            return _ABSENT
    return node


def _without_interpolation(paths: list[str] | str | None) -> Any:
    """Escape ``${`` in paths, so that OmegaConf takes it literally."""
    if paths is None:
        return None
    if isinstance(paths, list):
        return [_without_interpolation(path) for path in paths]
    return paths.replace("${", "\\${")


def _unknown_key_message(key: str, composed: DictConfig) -> str:
    section, *names = key.split(".")
    if names:
        selected_experiments = composed.get("experiments", ())
        is_of_other_experiment = section == "experiments" and names[0] not in selected_experiments
        if section == "runner" or is_of_other_experiment:
            return f"{key} belongs to an experiment or runner that is not selected"
    known_keys = [*GROUPS, *flatten(job_tree(composed, resolve=False))]
    for known in known_keys:
        if known.endswith(f".{key}"):
            return f"unknown key '{key}'; did you mean '{known}'?"
    return unknown("key", key, known_keys)
