"""Turn the command line into one typed config, or into one for each combination of a sweep.

Hydra lists the values of each swept key, and they are combined here. Its own sweeper is private
API that runs only under ``@hydra.main``. It would also parse paths, and would list a range of any
length before it could be refused.
"""

import copy
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from hydra.types import RunMode
from omegaconf import OmegaConf

from modalshift.cli.composition import (
    GROUPS,
    TOP_LEVEL_KEYS,
    compose_config,
    conf_folder,
    default_tree,
    group_options,
    hydra_session,
    job_tree,
)
from modalshift.cli.overrides import MOST_COMBINATIONS, Override, read_override
from modalshift.model import InputError
from modalshift.model.errors import require_choice
from modalshift.replication.built_in import PAPERS_CORRIDOR
from modalshift.study.config import OWN_NETWORK, Config
from modalshift.study.context import Context, rates_and_transfers
from modalshift.study.typed_config import build, flatten

#: File systems allow about 255 bytes for a name.
_LONGEST_FOLDER_NAME = 150


class Composed(NamedTuple):
    """A checked config, and its value for each swept key."""

    config: Config
    swept: dict[str, Any]


def describe_groups(words: Sequence[str]) -> str:
    """The text of ``--help`` on the config groups, with the options of any ``--config-dir``."""
    config_dir = None
    for flag, value in itertools.pairwise(words):
        if flag in ("--config-dir", "-cd"):
            config_dir = Path(value)
            break
    options = {group: group_options(group, config_dir) for group in GROUPS}
    options["instance"] = ["paper", "or the path of a network"]
    lines = [f"  {group}: {', '.join(names)}" for group, names in options.items()]
    return "\n".join(["config groups (GROUP=OPTION):", *lines, "", "--cfg job prints every key."])


def configs(
    words: Sequence[str], multirun: bool = False, config_dir: Path | None = None
) -> tuple[list[Composed], bool]:
    """One config, or one for each combination of a sweep. Also returns whether it is a sweep."""
    with hydra_session(config_dir):
        overrides = [read_override(word) for word in words]
        # A YAML file or an override can ask for a sweep too, as in any Hydra application.
        first_choices = [override.choices(multirun=True)[0] for override in overrides]
        first = compose_config(first_choices, config_dir)
        is_sweep = multirun or first.hydra.mode == RunMode.MULTIRUN
        if is_sweep:
            yaml_sweep = first.hydra.sweeper.get("params") or {}
            overrides = [read_override(f"{k}={v}") for k, v in yaml_sweep.items()] + overrides
        # Of two overrides of one key, the later counts.
        choices = {override.key: override.choices(is_sweep) for override in overrides}
        if is_sweep:
            return _sweep(choices, config_dir), True
        config = _config_under([override for (override,) in choices.values()], config_dir)
        return [Composed(config, swept={})], False


def recorded_config(tree: dict[str, Any], out: Path) -> Config:
    """The config that a results folder records. A key that it lacks has its default."""
    known_keys = {key: value for key, value in tree.items() if key != "extra"}
    with hydra_session(None):
        return _typed_config({**tree.get("extra", {}), **known_keys, "out": str(out)})


def config_text(
    words: Sequence[str], config_dir: Path | None, which: str, package: str | None, resolve: bool
) -> str:
    """What ``--cfg WHICH`` prints. The instance's own rates and transfers are filled in."""
    tree: Any = {}
    with hydra_session(config_dir):
        overrides = [read_override(word).choices(multirun=False)[0] for word in words]
        composed = compose_config(overrides, config_dir)
        context = Context.of(_typed_config(job_tree(composed, resolve=True)), PAPERS_CORRIDOR)
        if which in ("job", "all"):
            tree = job_tree(composed, resolve) | rates_and_transfers(context.problem.network)
        if which in ("hydra", "all"):
            tree["hydra"] = yaml.safe_load(OmegaConf.to_yaml(composed.hydra))
    if package and package != "_global_":
        for key in package.split("."):
            require_choice("package", key, tree if isinstance(tree, dict) else ())
            tree = tree[key]
    return str(yaml.safe_dump(tree, sort_keys=False, allow_unicode=True))


def _sweep(choices: Mapping[str, list[Override]], config_dir: Path | None) -> list[Composed]:
    """A config for each combination of the choices, with its own folder in multirun/."""
    if math.prod(len(overrides) for overrides in choices.values()) > MOST_COMBINATIONS:
        raise InputError(f"the sweep has over {MOST_COMBINATIONS:,} combinations; make it smaller")
    sweep = []
    names_taken = set()
    for number, combination in enumerate(itertools.product(*choices.values())):
        config = _config_under(combination, config_dir)
        swept = [override for override in combination if len(choices[override.key]) > 1]
        name = _folder_name(swept)
        if name.casefold() in names_taken:  # Some file systems ignore case.
            name += f"-{number}"
        names_taken.add(name.casefold())
        config = replace(config, out=str(Path(config.out, "multirun", name)))
        sweep.append(Composed(config, {override.key: _as_cell(override) for override in swept}))
    return sweep


def _folder_name(swept: Sequence[Override]) -> str:
    name = ",".join(f"{override.key}={override.text}" for override in swept) or "0"
    return re.sub(r"[^\w.,=+-]+", "_", name)[:_LONGEST_FOLDER_NAME]


def _as_cell(override: Override) -> Any:
    """A swept value for a table. A list or a section stays as it was written."""
    value = override.value()
    return override.text if isinstance(value, list | dict) else value


def _config_under(overrides: Sequence[Override], config_dir: Path | None) -> Config:
    return _typed_config(job_tree(compose_config(overrides, config_dir), resolve=True))


def _typed_config(tree: dict[str, Any]) -> Config:
    """Check a config's types, and give each key that it lacks the default.

    A key that was removed with ``~`` thus has its default. The exceptions are an experiment and
    the GA's variant, which stay removed.
    """
    instance = OWN_NETWORK if flatten(tree).get("instance.path") else "paper"
    defaults = copy.deepcopy(default_tree(instance))
    experiments = tree.setdefault("experiments", {})
    if isinstance(experiments, dict):  # `build` reports any section that has another type.
        defaults["experiments"] = {name: _default_settings(name) for name in experiments}
        tree["experiments"] = {name: settings or {} for name, settings in experiments.items()}
    if isinstance(tree.get("solver"), dict):
        tree["solver"].setdefault("variant", None)
    tree = _with_defaults(tree, defaults)
    if isinstance(tree["policy"], dict) and "carbon_tax" in tree["policy"]:
        tree["carbon_tax"] = tree["policy"].pop("carbon_tax")

    known = {key: value for key, value in tree.items() if key in TOP_LEVEL_KEYS}
    extra = {key: value for key, value in tree.items() if key not in TOP_LEVEL_KEYS}
    return build(Config, {**known, "extra": extra, "defaults": flatten(defaults)})


def _with_defaults(tree: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """Merge nested dictionaries. OmegaConf's merge would read a resolved path's ``${`` anew."""
    merged = dict(defaults)
    for key, value in tree.items():
        if isinstance(value, dict) and isinstance(defaults.get(key), dict):
            merged[key] = _with_defaults(value, defaults[key])
        else:
            merged[key] = value
    return merged


def _default_settings(experiment: str) -> dict[str, Any]:
    """An experiment's settings in conf/. A user's own experiment has none there."""
    path = conf_folder() / f"experiment/{experiment}.yaml"
    if not path.is_file():
        return {}
    content = yaml.safe_load(path.read_text(encoding="utf-8"))
    return dict(content.get("experiments", {}).get(experiment) or {})
