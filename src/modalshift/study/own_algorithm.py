"""A user's own algorithm, as ``solver.custom`` names it."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from modalshift.model import InputError
from modalshift.model.errors import unknown
from modalshift.solvers.dispatch import Algorithm
from modalshift.study.own_modules import import_own, source_digest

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

    def function(self) -> Algorithm:
        """The function, with its settings filled in."""
        return partial(_import_function(self.target, self.folder), **dict(self.settings))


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
    signature.bind(None, None, **settings)  # This raises if a required argument is missing.
