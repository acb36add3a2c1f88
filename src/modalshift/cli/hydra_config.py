"""Turn the command line into one typed config, or into one for each combination of a sweep.

Hydra parses the overrides and composes conf/, and each of its errors is given in one line. Its
launcher is not used, because a study spreads its own runs, and because every combination is
checked before anything is written.

Two things that users type have no spelling in Hydra. ``instance=PATH`` becomes an option of that
group. Paths and modes may have names that Hydra's grammar cannot read, such as ``out=结果``.
"""

import itertools
import math
import re
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from functools import cache
from os.path import expanduser
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.core.plugins import Plugins
from hydra.errors import ConfigCompositionException, HydraException, MissingConfigException
from hydra.plugins.search_path_plugin import SearchPathPlugin
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from modalshift.io.load import load_as_given, remembered_policy
from modalshift.model import InputError, InputNotice
from modalshift.model.errors import unknown
from modalshift.replication.paper import paper_problem
from modalshift.study.config import OWN_NETWORK, Config, build, flatten
from modalshift.study.experiment import rates_and_transfers

_MOST_COMBINATIONS = 1000
#: The keys at the top of the config. Any other is one that the user has added.
_TOP_LEVEL_KEYS = frozenset(field.name for field in fields(Config)) - {"extra", "defaults"}
#: Only Hydra's launcher acts on these.
_LAUNCHERS_KEYS = ("hydra.job.chdir", "hydra.job.env_set", "hydra.callbacks")
#: File systems allow about 255 bytes for a name.
_LONGEST_FOLDER_NAME = 150
_GROUPS = ("experiment", "instance", "solver", "runner")
#: The sections whose keys are the instance's own names.
_FIGURE_SECTIONS = ("modes", "transfers")
_PATH_KEYS = ("out", "instance", "hydra.run.dir", "hydra.sweep.dir", "experiments.benchmark.folder")
#: A key that Hydra's grammar can read.
_PLAIN_KEY = re.compile(r"[+~]*[A-Za-z_][\w-]*(\.([A-Za-z_][\w-]*|\d+))*", re.ASCII)
#: The option of ``instance`` that is made from a user's tables and settings file.
_AS_LOADED = "_as_loaded"
#: The default run without the audit, which is about the paper's corridor.
_ON_OWN_NETWORK = "experiment=[carbon_tax,time_windows,tax_sweep]"
#: Where Hydra's message goes on to list its search path or to link to its manual.
_END_OF_MESSAGE = re.compile(r"\n\s*(Config search path|See https|full_key)")
_UNKNOWN_KEY = re.compile(r"Could not override '(.*)'\.\nTo append to your config")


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
    with _hydra_session(config_dir):
        options = {group: _group_options(group) for group in _GROUPS}
    options["instance"] = ["paper", "or the path of a network"]
    lines = [f"  {group}: {', '.join(names)}" for group, names in options.items()]
    return "\n".join(["config groups (GROUP=OPTION):", *lines, "", "--cfg job prints every key."])


def configs(
    words: Sequence[str], multirun: bool = False, config_dir: Path | None = None
) -> tuple[list[Composed], Path | None]:
    """One config, or one for each combination of a sweep. Also returns the folder of a sweep."""
    with _hydra_session(config_dir):
        overrides = [_parse(word) for word in words]
        # A YAML file or an override can ask for a sweep too, as in any Hydra application.
        first, own_figures = _composed([_choices(override)[0] for override in overrides])
        if multirun or first.hydra.mode == RunMode.MULTIRUN:
            in_yaml = first.hydra.sweeper.params or {}
            return _sweep([*(_parse(f"{key}={text}") for key, text in in_yaml.items()), *overrides])
        _refuse_sweeps(overrides)
        return [Composed(_checked_config(first, own_figures, overrides), swept={})], None


def config_text(
    words: Sequence[str], config_dir: Path | None, which: str, package: str | None, resolve: bool
) -> str:
    """What ``--cfg WHICH`` prints."""
    with _hydra_session(config_dir):
        overrides = [_parse(word) for word in words]
        _refuse_sweeps(overrides)
        composed, _ = _composed(overrides)
        tree: Any = {} if which == "hydra" else _job_tree(composed, resolve)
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
    with _hydra_session():
        recorded = OmegaConf.merge(_defaults(tree), tree, {"out": str(out)})
        keys: Any = OmegaConf.to_container(recorded)
        return build(Config, {**keys, "defaults": flatten(_defaults(tree))})


def _composed(
    overrides: Sequence[Override], number: int = 0, name: str = ""
) -> tuple[DictConfig, dict[str, Any]]:
    """`_compose_study` for one job, whose ``out`` is Hydra's folder for a run."""
    composed, own_figures = _compose_study(overrides)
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
        texts = list(itertools.islice(override.sweep_string_iterator(), _MOST_COMBINATIONS + 1))
    except (ArithmeticError, HydraException, ValueError) as error:
        raise InputError(f"{word} cannot be swept: {error}") from None
    if not texts:
        raise InputError(f"{word} holds no value to sweep over")
    return [_parse(f"{override.get_key_element()}={text}") for text in dict.fromkeys(texts)]


def _sweep(overrides: Sequence[Override]) -> tuple[list[Composed], Path]:
    """A config for each combination, with its own folder, and the folder that holds them."""
    last_of_key = {override.key_or_group: override for override in overrides}
    choices = []
    for override in overrides:
        if not override.is_sweep_override() or override is last_of_key[override.key_or_group]:
            choices.append(_choices(override))
    if math.prod(map(len, choices)) > _MOST_COMBINATIONS:
        raise InputError(f"the sweep has over {_MOST_COMBINATIONS:,} combinations; make it smaller")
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
    tree = _job_tree(composed)
    if "policy.carbon_tax" in flatten(tree):
        raise InputError(_unknown_key("policy.carbon_tax", ["carbon_tax"]))
    extra = {key: tree.pop(key) for key in list(tree) if key not in _TOP_LEVEL_KEYS}
    typed = flatten({override.key_or_group: override.value() for override in overrides})
    for key in extra:
        if re.search(rf"\$\{{{re.escape(key)}\b", OmegaConf.to_yaml(composed)):
            continue
        if not any(typed_key.partition(".")[0] == key for typed_key in typed):
            raise InputError(f"{_unknown_key(key, list(flatten(tree)))} (in a YAML file)")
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
    every_experiment = "experiment=[everything,pareto,benchmark,benchmark_large]"
    return _job_tree(compose("config", [f"instance={instance}", every_experiment]))


class _ConfigDir(SearchPathPlugin):
    """Adds the folder of ``--config-dir`` to the search path, as Hydra's own flag does."""

    folder: ClassVar[Path | None] = None

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        if self.folder:
            search_path.append("command-line", f"file://{self.folder.resolve()}")


def conf_folder() -> Path:
    """The folder conf/ inside an installed wheel, or else at the top of the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "conf" if (package / "conf").is_dir() else package.parents[1] / "conf"


@contextmanager
def _hydra_session(config_dir: Path | None = None) -> Iterator[None]:
    """Initialise Hydra for the block, and turn its errors into one-line messages."""
    if config_dir and not config_dir.is_dir():
        raise InputError(f"--config-dir {config_dir}: no such folder")
    Plugins.instance().register(_ConfigDir)
    _ConfigDir.folder = config_dir
    try:
        with initialize_config_dir(str(conf_folder()), "modalshift", version_base="1.3"):
            yield
    except InputError:
        raise
    except MissingConfigException as error:
        group, _, option = (error.missing_cfg_file or "").rpartition("/")
        if error.options:
            raise InputError(unknown(group, option, error.options)) from None
        raise InputError(_one_line(error)) from None
    except (HydraException, OmegaConfBaseException, ValueError, yaml.YAMLError) as error:
        raise InputError(_one_line(error)) from None
    finally:
        _ConfigDir.folder = None


def _group_options(group: str) -> list[str]:
    """The options of a config group, in conf/ and in ``--config-dir``."""
    return GlobalHydra.instance().config_loader().get_group_options(group)


def _parse(word: str) -> Override:
    """One word of the command line, as Hydra reads it. A path needs no quotes."""
    key, equals, text = word.partition("=")
    if not equals and not key.startswith("~"):
        raise InputError(f"'{word}' is not KEY=VALUE; write it as in carbon_tax=0.5")
    if key.lstrip("+").startswith(("hydra/launcher", "hydra/sweeper")):
        raise InputError(f"{key}: runs are spread by n_jobs and runner, not by Hydra's plugins")
    if key in _PATH_KEYS:
        text = _as_path(text)
    elif re.fullmatch(r"experiments\.\w+\.files", key):
        text = _as_paths(text)
    name = key.lstrip("+~")
    is_own_name = _is_figure(name) and not _PLAIN_KEY.fullmatch(key)
    readable_key = key.replace(name, "name") if is_own_name else key
    override = _read(f"{readable_key}{equals}{text}")
    if override is None:
        raise InputError(
            f"Hydra cannot read {word}; write a list as [[20,30],[45,55]], a range as "
            "range(0,1,0.25), and put other text in quotes"
        )
    if is_own_name:
        override.key_or_group = name
    override.input_line = f"{key}{equals}{text}"
    return override


def _compose_study(overrides: Sequence[Override]) -> tuple[DictConfig, dict[str, Any]]:
    """The config under overrides that are no sweeps, and its instance's own rates and transfers."""
    figures = [override for override in overrides if _is_figure(override.key_or_group)]
    others = [override for override in overrides if not _is_figure(override.key_or_group)]
    words = _with_instance_path(others)

    # A user's network has its own figures and saved policy, which overrides may then change.
    composed = _compose(words)
    path = str(OmegaConf.select(composed, "instance.path") or "")
    own_figures = rates_and_transfers((load_as_given(path) if path else paper_problem()).network)
    if path:
        policy = remembered_policy(Path(path))
        node = own_figures | {"policy": policy}
        if "carbon_tax" in policy:
            node["carbon_tax"] = policy.pop("carbon_tax")
        ConfigStore.instance().store(_AS_LOADED, node, group="instance", package="_global_")
        choices = composed.hydra.runtime.choices
        words.append(f"instance=[{_AS_LOADED},{choices.instance}]")
        if choices.get("experiment") == "all":
            words.append(_ON_OWN_NETWORK)

    plain = [figure for figure in figures if _PLAIN_KEY.fullmatch(figure.key_or_group)]
    if path or plain:
        composed = _compose([*words, *(str(figure.input_line) for figure in plain)])
    for figure in figures:
        if not _PLAIN_KEY.fullmatch(figure.key_or_group):
            OmegaConf.update(
                composed, figure.key_or_group, figure.value(), force_add=figure.is_add()
            )
    return composed, own_figures


def _job_tree(composed: DictConfig, resolve: bool = True) -> dict[str, Any]:
    """A config as plain data, without Hydra's own keys. ``resolve`` fills in each ``${...}``."""
    job = OmegaConf.masked_copy(composed, [str(key) for key in composed if key != "hydra"])
    tree: Any = OmegaConf.to_container(job, resolve=resolve, throw_on_missing=resolve)
    return dict(tree)


def _read(word: str) -> Override | None:
    parser = OverridesParser.create(GlobalHydra.instance().config_loader())
    try:
        return parser.parse_overrides([word])[0]
    except HydraException:
        return None


def _as_path(text: str) -> str:
    """A path in quotes, if Hydra would otherwise refuse it or take it for a number."""
    override = _read(f"path={text}")
    if override and (override.is_sweep_override() or not isinstance(override.value(), int | float)):
        return text
    return QuotedString(expanduser(text), Quote.single).with_quotes()  # noqa: PTH111


def _as_paths(text: str) -> str:
    """A list of paths, with `_as_path` for each unless the user has put in quotes."""
    if not re.fullmatch(r"\[[^'\"{\[]+\]", text):
        return text
    paths = [_as_path(path.strip()) for path in text[1:-1].split(",")]
    return f"[{','.join(paths)}]"


def _is_figure(key: str) -> bool:
    return key.partition(".")[0] in _FIGURE_SECTIONS


def _with_instance_path(overrides: Sequence[Override]) -> list[str]:
    """The words for Hydra, in which ``instance=PATH`` selects the option own and sets its path."""
    words = []
    path_words: list[str] = []
    for override in overrides:
        word = str(override.input_line)
        if override.get_key_element() == "instance":
            path_words = []  # Of several instances, the last counts.
            if _names_a_path(override):
                path_words = [word.replace("instance", "instance.path", 1)]
                word = f"instance={OWN_NETWORK}"
        words.append(word)
    return words + path_words


def _names_a_path(instance: Override) -> bool:
    if instance.is_sweep_override() or not isinstance(instance.value(), str):
        return False
    return instance.value() == OWN_NETWORK or instance.value() not in _group_options("instance")


def _compose(words: list[str]) -> DictConfig:
    """Hydra's `compose`. For an unknown key it advises a ``+``, which would hide a slip."""
    try:
        return compose("config", words, return_hydra_config=True)
    except ConfigCompositionException as error:
        match = _UNKNOWN_KEY.match(str(error))
        if not match or match[1].startswith(("solver.custom", "hydra.")):
            raise
        group_words = [word for word in words if word.partition("=")[0] in _GROUPS]
        known = flatten(_job_tree(compose("config", group_words), resolve=False))
        raise InputError(_unknown_key(match[1], [*_GROUPS, *known])) from None


def _unknown_key(key: str, known: Sequence[str]) -> str:
    """Say that a key is unknown, and suggest one that is near."""
    names = key.split(".")
    for known_key in known:
        if set(names) <= set(known_key.split(".")):
            return f"unknown key '{key}'; did you mean '{known_key}'?"
    section = ".".join(names[:-1])
    is_selected = any(known_key.startswith(f"{section}.") for known_key in known)
    if section == "runner" or (names[0] == "experiments" and not is_selected):
        return f"{key} is no key of the experiments and the runner that are selected"
    if names[0] == "modes" and is_selected:
        return f"{unknown('key', key, known)} (a rate of vehicles that it lacks needs a +)"
    return unknown("key", key, known)


def _one_line(error: BaseException) -> str:
    """An error's message and that of its cause, without Hydra's further advice."""
    text = _END_OF_MESSAGE.split(str(error))[0]
    if error.__cause__ and not _UNKNOWN_KEY.match(text):
        text += f" {_one_line(error.__cause__)}"
    return " ".join(text.split())
