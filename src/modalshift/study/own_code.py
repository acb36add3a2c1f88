"""Import a researcher's own module from their folder, and notice when its source has changed."""

import hashlib
import importlib
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from modalshift.model import InputError
from modalshift.model.errors import unknown
from modalshift.solvers.dispatch import Algorithm

#: For each (folder, module): the source file and digest of every module of the user's it loaded.
_LOADED: dict[tuple[str, str], dict[str, tuple[Path, str]]] = {}
#: The annotations of an argument that takes no text.
_NUMBERS = (int, float, "int", "float")


@dataclass(frozen=True)
class OwnAlgorithm:
    """A function by its dotted name, in a form that can be sent to a worker and keyed."""

    target: str
    settings: tuple[tuple[str, Any], ...]
    folder: str
    digest: str

    @classmethod
    def of(cls, name: str, config: Mapping[str, Any]) -> "OwnAlgorithm":
        """Check ``solver.custom.NAME`` before anything runs."""
        place, settings = f"solver.custom.{name}", dict(config)
        target = settings.pop("_target_", None)
        if not isinstance(target, str) or "." not in target.strip("."):
            raise InputError(f"name the function as +{place}._target_=module.function")
        folder, module = str(Path.cwd()), target.rpartition(".")[0]
        import_own(module, folder)
        own = cls(target, tuple(sorted(settings.items())), folder, source_digest(module, folder))
        try:
            _check_call(own._found(), settings)
        except TypeError as error:
            raise InputError(f"{place}: {target}: {error}") from None
        return own

    def __str__(self) -> str:
        return f"{self.target}({', '.join(f'{name}={value}' for name, value in self.settings)})"

    def function(self) -> Algorithm:
        """The function, with its settings filled in."""
        return partial(self._found(), **dict(self.settings))

    def _found(self) -> Callable[..., Any]:
        path, _, name = self.target.rpartition(".")
        module = import_own(path, self.folder)
        found: Callable[..., Any] | None = getattr(module, name, None)
        if not callable(found):
            functions = [key for key, value in vars(module).items() if inspect.isfunction(value)]
            raise InputError(f"{path}: {unknown('function', name, functions)}")
        return found


def _check_call(function: Callable[..., Any], settings: Mapping[str, Any]) -> None:
    """Raise a TypeError that names the argument, if the function cannot take these settings."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # A compiled function need not say what it takes.
        return
    try:
        filled = signature.bind_partial(None, None).arguments
    except TypeError:
        raise TypeError("it must take (problem, rng, **settings)") from None
    takes_any = any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values())
    free = {name: each for name, each in signature.parameters.items() if name not in filled}
    for name, value in settings.items():
        if name in free:
            if free[name].annotation in _NUMBERS and isinstance(value, str):
                raise TypeError(f"the argument '{name}' takes a number, not '{value}'")
        elif not free:
            raise TypeError(f"unknown argument '{name}'; it takes no settings")
        elif not takes_any:
            raise TypeError(unknown("argument", name, free))
    signature.bind(None, None, **settings)


def import_own(name: str, folder: str) -> ModuleType:
    """Import a module with ``folder`` on the path; afresh, if its source has been edited."""
    known = _LOADED.get((folder, name))
    if (
        known is not None
        and name in sys.modules
        and all(_digest(p) == d for p, d in known.values())
    ):
        return sys.modules[name]
    forget_own_modules()
    before = set(sys.modules)
    try:
        with _on_path(folder):
            module = importlib.import_module(name)
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
            raise InputError(f"there is no module {name} in the current folder") from None
        frames = traceback.extract_tb(error.__traceback__)
        own = [
            f" ({Path(f.filename).name}, line {f.lineno})" for f in frames if folder in f.filename
        ]
        where = "" if isinstance(error, SyntaxError) else "".join(own[-1:])
        raise InputError(
            f"{name} cannot be imported: {type(error).__name__}: {error}{where}"
        ) from None
    files = {n: _own_file(sys.modules[n], folder) for n in set(sys.modules) - before}
    files[name] = Path(module.__file__) if module.__file__ else None
    _LOADED[folder, name] = {n: (path, _digest(path)) for n, path in files.items() if path}
    return module


def forget_own_modules() -> None:
    """Make `import_own` run the user's modules afresh."""
    for stale in {module for modules in _LOADED.values() for module in modules}:
        sys.modules.pop(stale, None)
    _LOADED.clear()


def source_digest(name: str, folder: str) -> str:
    """A digest of an imported module, and of the modules beside it that it imported."""
    digests = sorted(digest for _, digest in _LOADED[folder, name].values())
    return hashlib.sha256("".join(digests).encode()).hexdigest()[:16]


@contextmanager
def _on_path(folder: str) -> Iterator[None]:
    """No bytecode is written: Python would reuse it after an edit within the same second."""
    importlib.invalidate_caches()
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    if folder not in sys.path:  # It stays, for imports inside the user's functions.
        sys.path.append(folder)
    sys.path.insert(0, folder)
    try:
        yield
    finally:
        sys.path.remove(folder)
        sys.dont_write_bytecode = before


def _own_file(module: ModuleType, folder: str) -> Path | None:
    path = Path(getattr(module, "__file__", None) or "")
    is_library = "site-packages" in path.parts or module.__name__.startswith("modalshift")
    is_library |= path.is_relative_to(Path(sys.base_prefix, "lib"))
    return path if path.is_relative_to(folder) and not is_library else None


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""
