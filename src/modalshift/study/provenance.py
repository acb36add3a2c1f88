"""The source, libraries and machine that produce a result."""

import contextlib
import hashlib
import os
import platform
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

PACKAGE_FOLDER = Path(__file__).parents[1]
#: The libraries that a result depends on.
_LIBRARIES = (
    "modalshift",
    "numpy",
    "numba",
    "highspy",
    "cplex",
    "pandas",
    "matplotlib",
    "joblib",
    "hydra-core",
    "scipy",
)


@cache
def code_digest() -> str:
    """A digest of the package's source and data, which ignores the kind of line ending."""
    digest = hashlib.sha256()
    for path in sorted(PACKAGE_FOLDER.rglob("*"), key=Path.as_posix):
        if path.suffix in (".py", ".csv"):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def file_digest(path: Path) -> str:
    """A digest of a file's content. It is empty if there is no such file."""
    if not path.is_file():
        return ""
    return hashlib.sha256(path.read_bytes()).hexdigest()


@cache
def versions() -> dict[str, str]:
    """The version of Python, and of each installed library that a result depends on."""
    installed = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            installed[name] = metadata.version(name)
    return installed


def machine() -> dict[str, Any]:
    """The operating system, the processor and its number of cores."""
    return {"system": platform.system(), "cpu": _processor_name(), "cores": os.cpu_count()}


def _processor_name() -> str:
    with contextlib.suppress(OSError):  # Only Linux has this file.
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            field, _, value = line.partition(":")
            if field.strip() == "model name":
                return value.strip()
    return platform.processor() or platform.machine()
