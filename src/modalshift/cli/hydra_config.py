"""Compose Hydra's configs, and hand on typed dataclasses."""

import itertools
import json
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from hydra import compose, initialize_config_dir
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from modalshift.cli.overrides import (
    MOST_COMBINATIONS,
    OPEN_SECTIONS,
    PATH_KEYS,
    PATH_LISTS,
    Override,
    read_override,
)
from modalshift.io.roles.what_if import remembered_policy
from modalshift.model import InputError, InputNotice
from modalshift.model.errors import require_choice, unknown
from modalshift.replication.config import Config
from modalshift.replication.setting import Setting, figures_of
from modalshift.study.typed_config import build, flat

_GROUPS = ("experiment", "instance", "solver", "runner")
_FOR_OWN_NETWORK = "[carbon_tax,time_windows,tax_sweep]"
_KNOWN = {field.name for field in fields(Config)} - {"extra", "defaults"}


class Composed(NamedTuple):
    """A checked config, and its value for each swept key."""

    config: Config
    swept: dict[str, Any]


def conf_folder() -> Path:
    """conf/ inside an installed wheel, or else at the top of the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "conf" if (package / "conf").is_dir() else package.parents[1] / "conf"


def describe_groups(words: Sequence[str]) -> str:
    """For --help: each group's options, with those of a --config-dir among the words."""
    more = [
        Path(after) for flag, after in itertools.pairwise(words) if flag in ("--config-dir", "-cd")
    ]
    options = {group: _options(group, more[0] if more else None) for group in _GROUPS}
    options["instance"] = ["paper", "or the path of a network"]
    lines = [f"  {group}: {', '.join(names)}" for group, names in options.items()]
    return "\n".join(["config groups (GROUP=OPTION):", *lines, "", "--cfg job prints every key."])


def configs(
    words: Sequence[str], multirun: bool = False, folder: Path | None = None
) -> tuple[list[Composed], bool]:
    """One config, or one for each combination of a sweep; and whether it is a sweep."""
    with _hydra(folder):
        overrides = list(map(read_override, words))
        # A YAML file or an override can ask for a sweep too, as in any Hydra application.
        asked = _compose([o.choices(True)[0] for o in overrides], folder).hydra
        multirun |= asked.mode is not None and asked.mode.name == "MULTIRUN"
        params = [read_override(f"{k}={v}") for k, v in (asked.sweeper.get("params") or {}).items()]
        choices = {o.key: o.choices(multirun) for o in params * multirun + overrides}
        combinations = list(
            itertools.islice(itertools.product(*choices.values()), MOST_COMBINATIONS + 1)
        )
        if len(combinations) > MOST_COMBINATIONS:
            raise InputError(
                f"the sweep has over {MOST_COMBINATIONS:,} combinations; make it smaller"
            )
        found, names = list[Composed](), set[str]()
        for chosen in combinations:
            config = _typed(_job(_compose(chosen, folder), resolve=True))
            swept = [override for override in chosen if len(choices[override.key]) > 1]
            if multirun:
                name = ",".join(f"{o.key}={o.value}" for o in swept) or "0"
                name = re.sub(r"[^\w.,=+-]+", "_", name)[:150]
                name += f"-{len(found)}" if name.casefold() in names else ""
                names.add(name.casefold())
                config = replace(config, out=str(Path(config.out, "multirun", name)))
            values = {
                o.key: o.value if isinstance(o.parsed(), list | dict) else o.parsed() for o in swept
            }
            found.append(Composed(config, values))
    return found, multirun


def recorded_config(tree: dict[str, Any], out: Path) -> Config:
    """The config that a results folder records. A key that it lacks has its default."""
    shared = {key: value for key, value in tree.items() if key != "extra"}
    with _hydra(None):
        return _typed({**tree.get("extra", {}), **shared, "out": str(out)})


def config_text(
    words: Sequence[str], folder: Path | None, which: str, package: str | None, resolve: bool
) -> str:
    """What --cfg prints. The instance's own rates and transfers are filled in."""
    with _hydra(folder):
        composed = _compose([read_override(word).choices(False)[0] for word in words], folder)
        network = Setting.of(_typed(_job(composed, resolve=True))).problem.network
        tree = _job(composed, resolve) | figures_of(network) if which != "hydra" else {}
        if which != "job":
            tree["hydra"] = yaml.safe_load(OmegaConf.to_yaml(composed.hydra))
    for key in package.split(".") if package and package != "_global_" else ():
        require_choice("package", key, tree if isinstance(tree, dict) else ())
        tree = tree[key]
    return str(yaml.safe_dump(tree, sort_keys=False, allow_unicode=True))


@contextmanager
def _hydra(folder: Path | None) -> Iterator[None]:
    if folder is not None and not folder.is_dir():
        raise InputError(f"--config-dir {folder}: no such folder")
    try:
        with initialize_config_dir(str(conf_folder()), version_base="1.3"):
            yield
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        lines = str(error).strip().splitlines() or [type(error).__name__]
        raise InputError(
            " ".join(map(str.strip, lines[: 4 if isinstance(error, yaml.YAMLError) else 1]))
        ) from None


def _options(group: str, folder: Path | None) -> list[str]:
    return sorted(
        path.stem
        for root in (conf_folder(), folder)
        if root
        for path in root.glob(f"{group}/*.yaml")
    )


def _compose(overrides: Sequence[Override], folder: Path | None) -> DictConfig:
    """Hydra composes the groups. Keys are then set in turn, so that each can be checked."""
    groups = {
        o.key: o for o in overrides if o.key in _GROUPS and not (o.value or "").startswith("{")
    }
    keys = [o for o in overrides if groups.get(o.key) != o]
    if (
        (instance := groups.pop("instance", None))
        and instance.sign != "~"
        and instance.value != "paper"
    ):
        if instance.value in set(_options("instance", folder)) - {"own"}:
            groups["instance"] = instance
        else:
            keys.append(instance)
            groups["instance"] = Override("", "instance", "own")
            if groups.get("experiment", Override("", "", "all")).value == "all":
                groups["experiment"] = Override("", "experiment", _FOR_OWN_NETWORK)
    for group in groups.values():
        for option in (group.value or "").strip("[]").split(",") if group.value else ():
            require_choice(
                group.key, option.strip().removesuffix(".yaml"), _options(group.key, folder)
            )
    # Every group has a default already, so +group=option simply selects it.
    words = [str(o if o.sign == "~" else o._replace(sign="")) for o in groups.values()]
    words += [str(o) for o in keys if o.key.startswith("hydra.")]
    if folder:
        words.append(
            f"hydra.searchpath=[{json.dumps(f'file://{folder.resolve()}', ensure_ascii=False)}]"
        )
    composed = compose("config", words, return_hydra_config=True)
    OmegaConf.set_struct(composed, False)
    for key in composed.keys() - _KNOWN - {"hydra"}:
        raise InputError(f"{_unknown_key(str(key), composed)} (in a YAML file)")
    of_instance = [o for o in keys if o.key in ("instance", "instance.path")]
    for override in of_instance:
        _apply(override, composed)
    _apply_remembered_policy(composed)
    for override in keys:
        if override not in of_instance and not override.key.startswith("hydra."):
            _apply(override, composed)
    return composed


def _apply_remembered_policy(composed: DictConfig) -> None:
    """The policy in a network's settings file comes after the defaults, and before overrides."""
    path = OmegaConf.select(composed, "instance.path")
    if isinstance(path, str) and path:
        for name, value in remembered_policy(Path(path)).items():
            OmegaConf.update(composed, name if name == "carbon_tax" else f"policy.{name}", value)


def _apply(override: Override, composed: DictConfig) -> None:
    key = "instance.path" if override.key == "instance" else override.key
    *parents, name = key.split(".")
    own = _job(composed, resolve=False)
    tree: Any = own | {k: v for k, v in _default_tree("paper").items() if k not in own}
    for part in key.split("."):
        is_index = isinstance(tree, list) and part.isdecimal() and int(part) < len(tree)
        tree = (
            tree[int(part)] if is_index else tree.get(part, ...) if isinstance(tree, dict) else ...
        )
    if override.sign == "~":
        if tree is ... and key.startswith(OPEN_SECTIONS[:2]):
            return
        if tree is ...:
            raise InputError(_unknown_key(key, composed))
        if override.value is not None and override.parsed() != tree:
            raise InputError(f"{override}: the value of {key} is {tree}")
        section = OmegaConf.select(composed, ".".join(parents)) if parents else composed
        section.pop(int(name) if OmegaConf.is_list(section) else name)
        return
    if tree is ... and not key.startswith(OPEN_SECTIONS):
        if not override.sign:
            raise InputError(_unknown_key(key, composed))
        if key.partition(".")[0] not in _KNOWN:
            warnings.warn(
                InputNotice(f"+{key} only serves ${{{key}}} and a sweep's columns"), stacklevel=1
            )
    value = override.parsed()
    if override.key in PATH_KEYS + PATH_LISTS:  # A path is no interpolation.
        value = (
            [v.replace("${", "\\${") for v in value]
            if isinstance(value, list)
            else value and value.replace("${", "\\${")
        )
    OmegaConf.update(composed, key, value, merge=True)


def _unknown_key(key: str, composed: DictConfig) -> str:
    known = [*_GROUPS, *flat(_job(composed, resolve=False))]
    if key.startswith("runner.") or (
        key.startswith("experiments.") and key.split(".")[1] not in composed.get("experiments", ())
    ):
        return f"{key} belongs to an experiment or runner that is not selected"
    nested = [name for name in known if name.endswith(f".{key}")]
    return (
        f"unknown key '{key}'; did you mean '{nested[0]}'?"
        if nested
        else unknown("key", key, known)
    )


def _job(composed: DictConfig, resolve: bool) -> dict[str, Any]:
    job = OmegaConf.masked_copy(composed, [str(key) for key in composed if key != "hydra"])
    tree: Any = OmegaConf.to_container(job, resolve=resolve, throw_on_missing=resolve)
    return dict(tree)


def _typed(own: dict[str, Any]) -> Config:
    """A key that was removed with ~ has its default, but for an experiment or the GA's variant."""
    defaults = json.loads(
        json.dumps(_default_tree("own" if flat(own).get("instance.path") else "paper"))
    )
    names = own.setdefault("experiments", {})
    if isinstance(names, dict):
        defaults["experiments"] = {name: _default_settings(name) for name in names}
        own["experiments"] = {name: settings or {} for name, settings in names.items()}
    if isinstance(own.get("solver"), dict):
        own["solver"].setdefault("variant", None)
    tree = _filled(own, defaults)
    if isinstance(tree["policy"], dict):
        tree["carbon_tax"] = tree["policy"].pop("carbon_tax", tree["carbon_tax"])
    extra = {key: tree.pop(key) for key in list(tree) if key not in _KNOWN}
    return build(Config, {**tree, "extra": extra, "defaults": flat(defaults)})


def _filled(own: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    both = {
        k: _filled(v, defaults[k])
        for k, v in own.items()
        if isinstance(v, dict) and isinstance(defaults.get(k), dict)
    }
    return defaults | own | both


@cache
def _default_tree(instance: str) -> dict[str, Any]:
    return _job(compose("config", [f"instance={instance}", "~experiment"]), resolve=True)


def _default_settings(experiment: str) -> dict[str, Any]:
    path = conf_folder() / f"experiment/{experiment}.yaml"
    text = path.read_text(encoding="utf-8") if path.is_file() else "{}"
    return dict(yaml.safe_load(text).get("experiments", {}).get(experiment) or {})
