import ast
import graphlib
import re
import subprocess
import sys

import pytest

from tests.support import ROOT

LAYERS = [
    "data",
    "model",
    "io",
    "solvers",
    "analysis",
    "plot",
    "pages",
    "study",
    "replication",
    "extensions",
    "cli",
]
PAPERS_EXPERIMENTS = {"carbon_tax", "time_windows", "tax_sweep", "algorithms"}


def imports(layer):
    files = (ROOT / "src/modalshift" / layer).rglob("*.py")
    source = "\n".join(path.read_text(encoding="utf-8") for path in files)
    source = source.replace("\nimport io\n", "\n")  # That is Python's own.
    source = source.replace("from modalshift import ", "import modalshift.")
    return set(re.findall(r"^\s*(?:from|import) (?:modalshift\.)?(\w+)", source, re.MULTILINE))


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_imports_point_one_way(layer):
    found = imports(layer)
    assert not found & set(LAYERS[LAYERS.index(layer) + 1 :])
    assert bool(found & {"hydra", "omegaconf"}) == (layer == "cli")


def modules_imported_by(path):
    """Every dotted name that a file imports, inside its functions too."""
    names = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names.add(node.module)
            names.update(f"{node.module}.{alias.name}" for alias in node.names)
    return names


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_no_files_import_each_other(layer):
    graph = {}
    for path in (ROOT / "src/modalshift" / layer).rglob("[!_]*.py"):
        module = ".".join(path.relative_to(ROOT / "src").with_suffix("").parts)
        graph[module] = modules_imported_by(path)
    graphlib.TopologicalSorter(graph).prepare()  # It raises an error that names any cycle.


def test_the_stages_of_io_run_one_way():
    """The shared files need only the vocabulary, and every later stage may use them."""
    shared = ["limits", "reading", "findings", "settings_file"]
    order = ["vocabulary", *shared, "cells", "roles", "figures", "problem", "output"]
    order += ["load", "example", "__init__"]
    package = ROOT / "src/modalshift/io"
    for path in package.rglob("*.py"):
        stage = path.relative_to(package).with_suffix("").parts[0]
        ours = [name for name in modules_imported_by(path) if name.startswith("modalshift.io.")]
        imported = {name.split(".")[2] for name in ours}
        assert imported <= set(order[: order.index(stage) + 1]), path


def test_importing_the_package_loads_no_heavy_library():
    heavy = "{'pandas', 'matplotlib', 'hydra', 'joblib', 'modalshift.study'}"
    code = f"import sys, modalshift; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize("layer", ["plot", "pages"])
def test_what_shows_an_answer_solves_nothing(layer):
    """Of analysis, it takes the types of results and functions that only read those."""
    solving = {"solve", "compare", "tax_steps", "road_optimum", "many_solves", "analyse_scenarios"}
    assert "solvers" not in imports(layer)
    for path in (ROOT / "src/modalshift" / layer).rglob("*.py"):
        assert not {name.rpartition(".")[2] for name in modules_imported_by(path)} & solving


def test_no_solver_can_reach_the_printed_values():
    assert "replication" not in imports("model") | imports("solvers") | imports("analysis")


def test_each_experiment_has_a_config_and_each_script_an_experiment():
    def names(pattern):
        return {path.stem for path in ROOT.glob(pattern)}

    modules = names("src/modalshift/*/experiments/[a-z]*.py")
    assert modules <= names("conf/experiment/*.yaml")
    others = {"redraw", "annealing", "pymoo_ga", "pymoo_nsga2"}
    assert names("experiments/*.py") - others == PAPERS_EXPERIMENTS <= modules
