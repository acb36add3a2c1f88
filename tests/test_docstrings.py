"""Every public function is documented in full, and every example in a docstring runs."""

import doctest
import importlib
import inspect

import pytest

import modalshift
from modalshift import plot
from tests.support import ROOT

SOURCE = ROOT / "src"
WITH_EXAMPLES = [
    ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(SOURCE.rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]
PUBLIC = [getattr(package, name) for package in (modalshift, plot) for name in package.__all__]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_print_what_they_show(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize(
    "function", list(filter(inspect.isfunction, PUBLIC)), ids=lambda f: f.__name__
)
def test_a_public_function_has_its_parameters_result_and_an_example(function):
    text = inspect.getdoc(function)
    parameters = text.partition("Parameters\n---")[2].partition("Returns\n---")[0]
    headings = [line for line in parameters.splitlines() if not line.startswith(" ")]
    documented = {name.strip("*") for line in headings for name in line.split(", ")}
    assert set(inspect.signature(function).parameters) <= documented
    assert "Returns\n---" in text or inspect.signature(function).return_annotation is None
    assert ">>> " in text
