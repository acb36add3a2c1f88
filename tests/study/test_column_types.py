"""The rules that tell figures from text must fit every table that has been saved."""

import pandas as pd
import pytest

from modalshift import InputError
from modalshift.study.saved import read_saved, require_figures
from tests.support import ROOT


@pytest.mark.parametrize(
    "folder",
    ["", "benchmark", "beyond", *(f"tests/release/{n}" for n in ("first", "second", "third"))],
)
def test_saved_tables_pass_and_text_in_any_column_of_figures_is_found(committed, folder):
    saved = read_saved(ROOT / folder if folder else committed)
    for name, table in saved.tables.items():
        require_figures(name, table)
        for column in table.dropna(axis=1, how="all").select_dtypes(["number", "bool"]):
            with pytest.raises(InputError, match=f"line 2, {column}: 'n/a' is not"):
                require_figures(name, pd.DataFrame({column: ["n/a"]}))
