import gc
import io
import json
import shutil
import subprocess
import zipfile
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import modalshift
from modalshift import data
from modalshift.cli import main
from modalshift.io.example import copy_tables, example_files
from modalshift.replication.paper import PAPER
from tests.support import ROOT
from tests.tuning import PATCHES

_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=150, derandomize=True, **_COMMON)
settings.register_profile("long", max_examples=20_000, **_COMMON)
settings.load_profile("quick")


def pytest_collection_finish():
    """Spare the garbage collector the imported modules, which it would go through many times."""
    gc.freeze()


@pytest.fixture(scope="session")
def paper():
    """The paper's base case, with Table 5's capacities and no tax."""
    return modalshift.load(PAPER)


@pytest.fixture(scope="session")
def base(paper):
    """The base case as Tables 6 and 7 can be read: uncapacitated, with the tax."""
    return paper.without_capacities().with_policy(carbon_tax=0.12)


@pytest.fixture(scope="session")
def example():
    return modalshift.load(data.EXAMPLE)


@pytest.fixture(scope="session")
def flows(tmp_path_factory):
    """A folder with the example network and its 30 shipments."""
    folder = tmp_path_factory.mktemp("flows")
    copy_tables(example_files("flows"), folder)
    return folder


@pytest.fixture(scope="session")
def committed(tmp_path_factory):
    """A folder with results/, figures/ and beyond/ as committed, whatever has run since."""
    if not ((ROOT / ".git").exists() and shutil.which("git")):
        pytest.skip("not a git checkout")
    command = ["git", "archive", "--format=zip", "HEAD", "results", "figures", "beyond"]
    folder = tmp_path_factory.mktemp("committed")
    zipfile.ZipFile(io.BytesIO(subprocess.check_output(command, cwd=ROOT))).extractall(folder)
    return folder


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder, and returns its exit code and output."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        code = main([str(word) for word in words])
        return Outcome(code, *capsys.readouterr())

    return run


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def _default_constants():
    yield
    PATCHES.undo()
