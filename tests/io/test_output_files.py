from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from modalshift import InputError
from modalshift.io.output.files import csv_text, guard, unguard, write_atomically


@given(st.text("='+-@a", max_size=4))
def test_guarding_is_undone_and_leaves_no_formula(text):
    assert unguard(guard(text)) == text
    assert not guard(text).startswith(tuple("=+-@"))


def test_text_is_guarded_and_figures_are_not():
    assert csv_text(["a", "b"], [["=A1", -1.5], ["武汉", None]]) == "\ufeffa,b\n'=A1,-1.5\n武汉,\n"


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(tmp_path, monkeypatch):
    def disk_full(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "a.csv", "old")
    monkeypatch.setattr(Path, "write_bytes", disk_full)
    with pytest.raises(InputError, match=r"a\.csv: cannot be written: No space left"):
        write_atomically(tmp_path / "a.csv", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.csv": "old"}
