"""A user's own algorithms and experiments.

Their modules are imported from the user's folder, and again when their source has changed.
"""

import hashlib
import importlib
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from modalshift.model import InputError
from modalshift.model.errors import unknown
from modalshift.solvers.dispatch import Algorithm
from modalshift.study.provenance import file_digest

#: The annotations of an argument that takes a number. Postponed annotations are text.
_NUMBER_ANNOTATIONS = (int, float, "int", "float")


@dataclass(frozen=True)
class OwnAlgorithm:
    """A user's function by name, so that it can be sent to a worker and be part of a job's key.

    Attributes
    ----------
    target
        The function, as ``module.function``.
    settings
        Its keyword arguments, as pairs of name and value.
    folder
        The folder from which the module is imported.
    digest
        A digest of the module's source, so that an edit makes saved runs stale.
    """

    target: str
    settings: tuple[tuple[str, Any], ...]
    folder: str
    digest: str

    @classmethod
    def of(cls, name: str, config: Mapping[str, Any]) -> "OwnAlgorithm":
        """Import the function of ``solver.custom.NAME``, and check that it takes its settings."""
        key = f"solver.custom.{name}"
        settings = dict(config)
        target = settings.pop("_target_", None)
        if not isinstance(target, str) or "." not in target.strip("."):
            raise InputError(f"name the function as +{key}._target_=module.function")
        folder = str(Path.cwd())
        function = _import_function(target, folder)
        try:
            _check_arguments(function, settings)
        except TypeError as error:
            raise InputError(f"{key}: {target}: {error}") from None
        module_name, _, _ = target.rpartition(".")
        return cls(
            target=target,
            settings=tuple(sorted(settings.items())),
            folder=folder,
            digest=source_digest(module_name, folder),
        )

    def __str__(self) -> str:
        arguments = ", ".join(f"{name}={value}" for name, value in self.settings)
        return f"{self.target}({arguments})"

    def function(self, objectives: Sequence[str] = ()) -> Algorithm:
        """The function with its settings, and with a front's ``objectives`` if it takes those."""
        function = _import_function(self.target, self.folder)
        settings = dict(self.settings)
        if objectives and "objectives" in inspect.signature(function).parameters:
            settings.setdefault("objectives", list(objectives))
        return partial(function, **settings)


def _import_function(target: str, folder: str) -> Callable[..., Any]:
    module_name, _, function_name = target.rpartition(".")
    module = import_own(module_name, folder)
    function: Callable[..., Any] | None = getattr(module, function_name, None)
    if not callable(function):
        names = [name for name, value in vars(module).items() if inspect.isfunction(value)]
        raise InputError(f"{module_name}: {unknown('function', function_name, names)}")
    return function


def _check_arguments(function: Callable[..., Any], settings: Mapping[str, Any]) -> None:
    """Raise a TypeError that names the argument, if the function cannot take these settings."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # A compiled function need not say what it takes.
        return
    try:
        problem_and_rng = signature.bind_partial(None, None).arguments
    except TypeError:
        raise TypeError("it must take (problem, rng, **settings)") from None
    parameters = {
        name: parameter
        for name, parameter in signature.parameters.items()
        if name not in problem_and_rng
    }
    takes_any_keyword = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    for name, value in settings.items():
        if name in parameters:
            if parameters[name].annotation in _NUMBER_ANNOTATIONS and isinstance(value, str):
                raise TypeError(f"the argument '{name}' takes a number, not '{value}'")
        elif not parameters:
            raise TypeError(f"unknown argument '{name}'; it takes no settings")
        elif not takes_any_keyword:
            raise TypeError(unknown("argument", name, parameters))
    if "objectives" in parameters:  # A study of fronts gives them.
        settings = {"objectives": (), **settings}
    signature.bind(None, None, **settings)  # This raises if a required argument is missing.


class _Source(NamedTuple):
    """A module's file, and the digest that it had when it was imported."""

    module: str
    path: Path
    digest: str


#: By folder and module name: the user's files that were loaded to import that module.
_SOURCES: dict[tuple[str, str], list[_Source]] = {}


def import_own(name: str, folder: str) -> ModuleType:
    """Import a module from a folder. If one of its files has been edited, import it afresh."""
    if _is_up_to_date(name, folder):
        return sys.modules[name]
    _forget_own_modules()
    loaded_before = set(sys.modules)
    try:
        with _first_on_path(folder):
            module = importlib.import_module(name)
    except Exception as error:
        raise InputError(_import_failure(name, folder, error)) from None

    sources = []
    for loaded_name in (set(sys.modules) - loaded_before) | {name}:
        file = getattr(sys.modules[loaded_name], "__file__", None)
        if file and (loaded_name == name or _is_users_file(loaded_name, Path(file), folder)):
            sources.append(_Source(loaded_name, Path(file), file_digest(Path(file))))
    _SOURCES[folder, name] = sources
    return module


def _forget_own_modules() -> None:
    """Make `import_own` run the user's modules afresh."""
    for sources in _SOURCES.values():
        for source in sources:
            sys.modules.pop(source.module, None)
    _SOURCES.clear()


def source_digest(name: str, folder: str) -> str:
    """A digest of an imported module, and of the user's other modules that it imported."""
    digests = sorted(source.digest for source in _SOURCES[folder, name])
    return hashlib.sha256("".join(digests).encode()).hexdigest()[:16]


def _is_up_to_date(name: str, folder: str) -> bool:
    if (folder, name) not in _SOURCES or name not in sys.modules:
        return False
    return all(file_digest(source.path) == source.digest for source in _SOURCES[folder, name])


def _import_failure(name: str, folder: str, error: Exception) -> str:
    """The message for a failed import, with the last line of the user's code that ran."""
    # What is missing may be the module or a package above it, or else something that it imports.
    if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
        return f"there is no module {name} in the current folder"
    message = f"{name} cannot be imported: {type(error).__name__}: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    users_frames = [frame for frame in frames if folder in frame.filename]
    if users_frames and not isinstance(error, SyntaxError):  # A syntax error names its own line.
        last = users_frames[-1]
        message += f" ({Path(last.filename).name}, line {last.lineno})"
    return message


@contextmanager
def _first_on_path(folder: str) -> Iterator[None]:
    """Search a folder first during the block, and last from then on."""
    importlib.invalidate_caches()
    # Python would reuse cached bytecode after an edit within the same second.
    previous_setting = sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    if folder not in sys.path:  # This entry stays, for imports inside the user's functions.
        sys.path.append(folder)
    sys.path.insert(0, folder)
    try:
        yield
    finally:
        sys.path.remove(folder)
        sys.dont_write_bytecode = previous_setting


def _is_users_file(module_name: str, path: Path, folder: str) -> bool:
    """Whether a file is in the folder and is no library, as those of a .venv there would be."""
    is_library = (
        "site-packages" in path.parts
        or module_name.startswith("modalshift")
        or path.is_relative_to(Path(sys.base_prefix, "lib"))
    )
    return path.is_relative_to(folder) and not is_library
