import re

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
    "cli",
]


def imports(layer):
    files = (ROOT / "src/modalshift" / layer).rglob("*.py")
    source = "\n".join(path.read_text(encoding="utf-8") for path in files)
    source = source.replace("from modalshift import ", "import modalshift.")
    return set(re.findall(r"^\s*(?:from|import) (?:modalshift\.)?(\w+)", source, re.MULTILINE))


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_imports_point_one_way(layer):
    found = imports(layer)
    assert not found & set(LAYERS[LAYERS.index(layer) + 1 :])
    assert bool(found & {"hydra", "omegaconf"}) == (layer == "cli")


def test_no_solver_can_reach_the_printed_values():
    assert "replication" not in imports("model") | imports("solvers") | imports("analysis")


def test_each_experiment_has_a_config_and_each_script_an_experiment():
    def names(pattern):
        return {path.stem for path in ROOT.glob(pattern)}

    modules = names("src/modalshift/replication/experiments/[a-z]*.py")
    assert modules <= names("conf/experiment/*.yaml")
    assert names("experiments/*.py") - {"redraw", "annealing"} <= modules
