"""Turn the command line into one typed config, or into one for each combination of a sweep.

Hydra composes each config. Its launcher is not used, because a study spreads its own runs, and
because every combination is checked before anything is written.
"""

import itertools
import math
import re
import warnings
from collections.abc import Collection, Sequence
from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from hydra import compose
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from modalshift.cli.hydra_compose import (
    GROUPS,
    compose_study,
    group_options,
    hydra_session,
    job_tree,
    parse,
    unknown_key,
)
from modalshift.model import InputError, InputNotice
from modalshift.study.config import OWN_NETWORK, Config
from modalshift.study.typed_config import build, flatten

MOST_COMBINATIONS = 1000
#: The keys at the top of the config. Any other is one that the user has added.
_TOP_LEVEL_KEYS = frozenset(field.name for field in fields(Config)) - {"extra", "defaults"}
#: Only Hydra's launcher acts on these.
_LAUNCHERS_KEYS = ("hydra.job.chdir", "hydra.job.env_set", "hydra.callbacks")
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
    with hydra_session(config_dir):
        options = {group: group_options(group) for group in GROUPS}
    options["instance"] = ["paper", "or the path of a network"]
    lines = [f"  {group}: {', '.join(names)}" for group, names in options.items()]
    return "\n".join(["config groups (GROUP=OPTION):", *lines, "", "--cfg job prints every key."])


def configs(
    words: Sequence[str], multirun: bool = False, config_dir: Path | None = None
) -> tuple[list[Composed], Path | None]:
    """One config, or one for each combination of a sweep. Also returns the folder of a sweep."""
    with hydra_session(config_dir):
        overrides = [parse(word) for word in words]
        # A YAML file or an override can ask for a sweep too, as in any Hydra application.
        first, own_figures = _composed([_choices(override)[0] for override in overrides])
        if multirun or first.hydra.mode == RunMode.MULTIRUN:
            in_yaml = first.hydra.sweeper.params or {}
            return _sweep([*(parse(f"{key}={text}") for key, text in in_yaml.items()), *overrides])
        _refuse_sweeps(overrides)
        return [Composed(_checked_config(first, own_figures, overrides), swept={})], None


def config_text(
    words: Sequence[str], config_dir: Path | None, which: str, package: str | None, resolve: bool
) -> str:
    """What ``--cfg WHICH`` prints."""
    with hydra_session(config_dir):
        overrides = [parse(word) for word in words]
        _refuse_sweeps(overrides)
        composed, _ = _composed(overrides)
        tree: Any = {} if which == "hydra" else job_tree(composed, resolve)
        if which != "job":
            if resolve:
                OmegaConf.resolve(composed.hydra)
            tree["hydra"] = OmegaConf.to_container(composed.hydra)
        if package and package != "_global_":
            tree = OmegaConf.select(OmegaConf.create(tree), package)
        if tree is None:
            raise InputError(f"--package {package}: the config has no such section")
        return OmegaConf.to_yaml(tree) if isinstance(tree, dict | DictConfig) else f"{tree}\n"


def recorded_config(tree: dict[str, Any], out: Path) -> Config:
    """The config that a results folder records. A key that is newer than it has its default."""
    with hydra_session():
        recorded = OmegaConf.merge(_defaults(tree), tree, {"out": str(out)})
        keys: Any = OmegaConf.to_container(recorded)
        return build(Config, {**keys, "defaults": flatten(_defaults(tree))})


def _composed(
    overrides: Sequence[Override], number: int = 0, name: str = ""
) -> tuple[DictConfig, dict[str, Any]]:
    """`compose_study` for one job, whose ``out`` is Hydra's folder for a run."""
    composed, own_figures = compose_study(overrides)
    composed.hydra.job.num = number
    composed.hydra.job.id = name or str(number)
    HydraConfig.instance().set_config(composed)  # For ${hydra:...}.
    OmegaConf.set_readonly(composed.hydra, False)
    for key in _LAUNCHERS_KEYS:
        if OmegaConf.select(composed, key):
            raise InputError(f"{key} is for Hydra's launcher, which a study does not use")

    run_folder = composed.hydra.run.dir
    if run_folder != str(composed.out):
        _require_within_out("hydra.run.dir", composed)
        composed.hydra.run.dir = run_folder  # As text, so that it does not follow the new out.
        composed.out = run_folder
    return composed, own_figures


def _require_within_out(key: str, composed: DictConfig) -> None:
    """Refuse a folder of Hydra's that would leave ``out`` unused."""
    folder = OmegaConf.select(composed, key)
    if composed.out != "." and not Path(folder).is_relative_to(str(composed.out)):
        raise InputError(f"out={composed.out} and {key}={folder} disagree; give one of them")


def _refuse_sweeps(overrides: Sequence[Override]) -> None:
    for override in overrides:
        if override.is_sweep_override():
            raise InputError(
                f"{override.input_line} is several values; add -m to sweep, use a decimal point, "
                "or put a name in quotes"
            )


def _choices(override: Override) -> list[Override]:
    """An override for each distinct value of a sweep, or just this one if it is no sweep."""
    word = override.input_line
    if not override.is_sweep_override():
        return [override]
    if override.is_hydra_override() or not override.is_discrete_sweep():
        raise InputError(f"{word} cannot be swept; list values of the study's own keys")
    try:  # One more than the most is enough to refuse a range, however long it is.
        texts = list(itertools.islice(override.sweep_string_iterator(), MOST_COMBINATIONS + 1))
    except (ArithmeticError, HydraException, ValueError) as error:
        raise InputError(f"{word} cannot be swept: {error}") from None
    if not texts:
        raise InputError(f"{word} holds no value to sweep over")
    return [parse(f"{override.get_key_element()}={text}") for text in dict.fromkeys(texts)]


def _sweep(overrides: Sequence[Override]) -> tuple[list[Composed], Path]:
    """A config for each combination, with its own folder, and the folder that holds them."""
    last_of_key = {override.key_or_group: override for override in overrides}
    choices = []
    for override in overrides:
        if not override.is_sweep_override() or override is last_of_key[override.key_or_group]:
            choices.append(_choices(override))
    if math.prod(map(len, choices)) > MOST_COMBINATIONS:
        raise InputError(f"the sweep has over {MOST_COMBINATIONS:,} combinations; make it smaller")
    swept_places = [place for place, values in enumerate(choices) if len(values) > 1]

    sweep = []
    trees: list[DictConfig] = []
    names_taken = set()
    for number, combination in enumerate(itertools.product(*choices)):
        swept = [combination[place] for place in swept_places]
        name = _folder_name(swept)
        if name.casefold() in names_taken:  # Some file systems ignore case.
            name += f"-{number}"
        names_taken.add(name.casefold())
        composed, own_figures = _composed(combination, number, name)
        if trees:  # So that ${now:...} is one moment for all.
            OmegaConf.copy_cache(trees[-1], composed)
        trees.append(composed)
        _require_within_out("hydra.sweep.dir", composed)
        folder = Path(composed.hydra.sweep.dir, composed.hydra.sweep.subdir)
        config = replace(_checked_config(composed, own_figures, combination), out=str(folder))
        sweep.append(Composed(config, {each.key_or_group: _as_cell(each) for each in swept}))
    if len({part.config.out for part in sweep}) < len(sweep):
        raise InputError("hydra.sweep.subdir gives two studies of the sweep the same folder")
    return sweep, Path(trees[0].hydra.sweep.dir)


def _folder_name(swept: Sequence[Override]) -> str:
    name = ",".join(f"{override.key_or_group}={_as_text(override)}" for override in swept)
    return re.sub(r"[^\w.,=+-]+", "_", name)[:_LONGEST_FOLDER_NAME] or "0"


def _as_text(override: Override) -> str:
    return override.get_value_element_as_str().strip("'\"")


def _as_cell(override: Override) -> Any:
    """A swept value for a table. A list or a section stays as it was written."""
    value = override.value()
    return _as_text(override) if isinstance(value, list | dict) else value


def _checked_config(
    composed: DictConfig, own_figures: dict[str, Any], overrides: Sequence[Override]
) -> Config:
    """The typed config. A key of the user's own must have been typed, or serve a ``${...}``."""
    tree = job_tree(composed)
    if "policy.carbon_tax" in flatten(tree):
        raise InputError(unknown_key("policy.carbon_tax", ["carbon_tax"]))
    extra = {key: tree.pop(key) for key in list(tree) if key not in _TOP_LEVEL_KEYS}
    typed = flatten({override.key_or_group: override.value() for override in overrides})
    for key in extra:
        if re.search(rf"\$\{{{re.escape(key)}\b", OmegaConf.to_yaml(composed)):
            continue
        if not any(typed_key.partition(".")[0] == key for typed_key in typed):
            raise InputError(f"{unknown_key(key, list(flatten(tree)))} (in a YAML file)")
        notice = f"+{key} is no key of a study; it serves only ${{{key}}} and a sweep's columns"
        warnings.warn(InputNotice(notice), stacklevel=1)

    config = build(Config, {**tree, "extra": extra})
    defaults = flatten(_defaults(tree))
    given = flatten(tree)
    for key in [*defaults, *flatten(own_figures)]:
        if key not in given and not key.startswith(("experiments.", "solver.variant")):
            raise InputError(f"{key} is missing; give it a value")
    figures = {"modes": config.modes, "transfers": config.transfers}
    return replace(config, defaults=defaults, **_set_by_the_user(figures, own_figures, typed))


def _set_by_the_user(
    figures: dict[str, Any], own: dict[str, Any], typed: Collection[str], prefix: str = ""
) -> dict[str, Any]:
    """The figures that were typed or are not the instance's. They apply to other networks too."""
    kept = {}
    for name, value in figures.items():
        if isinstance(value, dict):
            section = _set_by_the_user(value, own.get(name, {}), typed, f"{prefix}{name}.")
            if section or not prefix:
                kept[name] = section
        elif prefix + name in typed or value != own.get(name):
            kept[name] = value
    return kept


def _defaults(tree: dict[str, Any]) -> dict[str, Any]:
    """The keys of a config without any override. A user's own experiment has none in conf/."""
    defaults = _default_tree(OWN_NETWORK if tree["instance"]["path"] else "paper")
    settings = defaults["experiments"]
    selected = {name: settings[name] for name in tree["experiments"] if name in settings}
    return {**defaults, "experiments": selected, "modes": {}, "transfers": {}}


@cache
def _default_tree(instance: str) -> dict[str, Any]:
    every_experiment = "experiment=[everything,benchmark,benchmark_large]"
    return job_tree(compose("config", [f"instance={instance}", every_experiment]))
