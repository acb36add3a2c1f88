"""How inner loops are compiled and cached.

Three things here go beyond numba's public options: no runtime, one width of whole numbers, and a
sturdier cache. docs/development.md says what each is worth.
"""

import contextlib
import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, get_type_hints

import numba
import numpy as np
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

#: With NUMBA_DISABLE_JIT=1 nothing is compiled, so that a debugger can step through the code.
IS_INTERPRETED = bool(vars(numba.config)["DISABLE_JIT"])

# Without numba's runtime there is no reference counting, which would otherwise cost two atomic
# operations for each array of a tuple in every call.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_PACKAGE = Path(__file__).parents[1]
#: The files that compiled code may draw on, beside those of its own folder.
_SHARED_SOURCES = (
    "model/*.py",
    "solvers/exact/kernel/labels.py",
    "solvers/form/columns.py",
    "solvers/form/steps.py",
    "solvers/heap.py",
    "solvers/jit.py",
)
_CODES = {int: "i8", float: "f8", bool: "?"}


class _Cache(FunctionCache):
    """numba's cache on disk, where a damaged or unwritable file only costs a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except Exception:  # Unpickling can raise anything.
            with contextlib.suppress(OSError):
                self.flush()  # type: ignore[no-untyped-call]
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


class _Record(np.void):  # type: ignore[misc]
    """A record whose fields are attributes, even those named as one of NumPy's, like ``size``."""

    def __getattribute__(self, name: str) -> Any:
        is_field = name in super().__getattribute__("dtype").names
        return self[name] if is_field else super().__getattribute__(name)

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def entry(function: Function, runtime: bool = False) -> Function:
    """Compile a function that Python calls, and cache it on disk where that is possible."""
    if IS_INTERPRETED:
        return _interpreted(function)
    folder = Path(function.__code__.co_filename).parent
    function.__qualname__ += f"_{source_digest(folder)}"
    compiled: Any = numba.njit(nogil=True, **{**_OPTIONS, "_nrt": runtime})(function)
    with contextlib.suppress(RuntimeError):  # No folder for the cache is writable.
        compiled._cache = _Cache(function)  # type: ignore[no-untyped-call]
    return cast(Function, compiled)


def seeded_entry(function: Function) -> Function:
    """`entry` for a function that is handed a NumPy Generator, which needs numba's runtime."""
    return entry(function, runtime=True)


def subroutine(function: Function) -> Function:
    """`inner` for a long function with several callers. A copy in each would be slow to compile."""
    return inner(function, is_inlined=False)


def inner(function: Function, is_inlined: bool = True) -> Function:
    """Compile a function that only other compiled functions call."""
    if IS_INTERPRETED:
        return function
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": is_inlined}
    compiled: Any = numba.njit(**options)(function)
    template = compiled.get_call_template

    def widened(arguments: Any, keywords: Any) -> Any:
        # Otherwise each width of a whole number, and each constant, is compiled anew.
        kinds = [numba.int64 if _is_whole(kind) else kind for kind in arguments]
        return template(kinds, keywords)

    compiled.get_call_template = widened
    return cast(Function, compiled)


def _interpreted(function: Function) -> Function:
    """The function in plain Python, with records and with arithmetic as compiled code has them."""

    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*map(_with_attributes, arguments))

    return cast(Function, call)


def _with_attributes(value: Any) -> Any:
    """A view in which the fields of each record are its attributes too."""
    if isinstance(value, np.ndarray | np.void) and value.dtype.names:
        return value.view(np.dtype((_Record, value.dtype)))
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(map(_with_attributes, value))
    return value


def _is_whole(kind: Any) -> bool:
    return isinstance(kind, numba.types.Integer)


def will_be_cached(compiled: Any) -> bool:
    """Whether the compilation of a function will serve later processes too."""
    disk_cache = getattr(compiled, "_cache", None)
    if not isinstance(disk_cache, _Cache):
        return False
    folder = Path(disk_cache.cache_path)
    files = folder.glob(f"*{compiled.py_func.__qualname__}*")
    return os.access(folder, os.W_OK) and all(path.is_file() for path in files)


@cache
def source_digest(folder: Path) -> str:
    """A digest of the files that a folder's compiled functions may draw on.

    It goes into their names, as numba's cache watches only a function's own file.
    """
    files = list(folder.glob("*.py"))
    for pattern in _SHARED_SOURCES:
        files += _PACKAGE.glob(pattern)
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).hexdigest()[:12]


def record_type(fields: type[tuple[Any, ...]]) -> np.dtype[Any]:
    """The NumPy type of an array whose records are instances of a named tuple."""
    return np.dtype(
        [(name, _CODES[kind]) for name, kind in get_type_hints(fields).items()], align=True
    )
