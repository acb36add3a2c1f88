"""Import a user's module from their folder, and import it again when its source has changed."""

import hashlib
import importlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from modalshift.model import InputError
from modalshift.study.provenance import file_digest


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
    forget_own_modules()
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


def forget_own_modules() -> None:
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
