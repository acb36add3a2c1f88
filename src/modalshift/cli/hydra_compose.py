"""Let Hydra parse the overrides and compose conf/, and give each of its errors in one line.

Two things that users type have no spelling in Hydra. ``instance=PATH`` becomes an option of that
group. Paths and modes may have names that Hydra's grammar cannot read, such as ``out=结果``.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os.path import expanduser
from pathlib import Path
from typing import Any, ClassVar

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.core.plugins import Plugins
from hydra.errors import ConfigCompositionException, HydraException, MissingConfigException
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from modalshift.io.load import load_as_given, remembered_policy
from modalshift.model import InputError
from modalshift.model.errors import unknown
from modalshift.replication.paper import paper_problem
from modalshift.study.config import OWN_NETWORK
from modalshift.study.context import rates_and_transfers
from modalshift.study.typed_config import flatten

GROUPS = ("experiment", "instance", "solver", "runner")
#: The sections whose keys are the instance's own names.
_FIGURE_SECTIONS = ("modes", "transfers")
_PATH_KEYS = ("out", "instance", "hydra.run.dir", "hydra.sweep.dir", "experiments.benchmark.folder")
_PATH_LIST_KEYS = ("experiments.algorithms.files", "experiments.comparison.files")
#: A key that Hydra's grammar can read.
_PLAIN_KEY = re.compile(r"[+~]*[A-Za-z_][\w-]*(\.([A-Za-z_][\w-]*|\d+))*", re.ASCII)
#: The option of ``instance`` that is made from a user's tables and settings file.
_AS_LOADED = "_as_loaded"
#: The default run without the audit, which is about the paper's corridor.
_ON_OWN_NETWORK = "experiment=[carbon_tax,time_windows,tax_sweep]"
#: Where Hydra's message goes on to list its search path or to link to its manual.
_END_OF_MESSAGE = re.compile(r"\n\s*(Config search path|See https|full_key)")
_UNKNOWN_KEY = re.compile(r"Could not override '(.*)'\.\nTo append to your config")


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
def hydra_session(config_dir: Path | None = None) -> Iterator[None]:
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


def group_options(group: str) -> list[str]:
    """The options of a config group, in conf/ and in ``--config-dir``."""
    return GlobalHydra.instance().config_loader().get_group_options(group)


def parse(word: str) -> Override:
    """One word of the command line, as Hydra reads it. A path needs no quotes."""
    key, equals, text = word.partition("=")
    if not equals and not key.startswith("~"):
        raise InputError(f"'{word}' is not KEY=VALUE; write it as in carbon_tax=0.5")
    if key.lstrip("+").startswith(("hydra/launcher", "hydra/sweeper")):
        raise InputError(f"{key}: runs are spread by n_jobs and runner, not by Hydra's plugins")
    if key in _PATH_KEYS:
        text = _as_path(text)
    elif key in _PATH_LIST_KEYS:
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


def compose_study(overrides: Sequence[Override]) -> tuple[DictConfig, dict[str, Any]]:
    """The config under overrides that are no sweeps, and its instance's own rates and transfers."""
    figures = [override for override in overrides if _is_figure(override.key_or_group)]
    others = [override for override in overrides if not _is_figure(override.key_or_group)]
    words = _with_instance_path(others)

    # A user's network has its own figures and saved policy, which overrides may then change.
    composed = _compose(words)
    path = str(OmegaConf.select(composed, "instance.path") or "")
    own_figures = rates_and_transfers((load_as_given(path) if path else paper_problem()).network)
    if path:
        _store_network(own_figures, remembered_policy(Path(path)))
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


def job_tree(composed: DictConfig, resolve: bool = True) -> dict[str, Any]:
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
    return instance.value() == OWN_NETWORK or instance.value() not in group_options("instance")


def _store_network(figures: dict[str, Any], policy: dict[str, Any]) -> None:
    node = figures | {"policy": policy}
    if "carbon_tax" in policy:
        node["carbon_tax"] = policy.pop("carbon_tax")
    ConfigStore.instance().store(_AS_LOADED, node, group="instance", package="_global_")


def _compose(words: list[str]) -> DictConfig:
    """Hydra's `compose`. For an unknown key it advises a ``+``, which would hide a slip."""
    try:
        return compose("config", words, return_hydra_config=True)
    except ConfigCompositionException as error:
        match = _UNKNOWN_KEY.match(str(error))
        if not match or match[1].startswith(("solver.custom", "hydra.")):
            raise
        group_words = [word for word in words if word.partition("=")[0] in GROUPS]
        known = flatten(job_tree(compose("config", group_words), resolve=False))
        raise InputError(unknown_key(match[1], [*GROUPS, *known])) from None


def unknown_key(key: str, known: Sequence[str]) -> str:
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
