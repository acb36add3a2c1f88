"""All that ``modalshift reproduce`` can run: the paper's experiments and ours."""

from dataclasses import replace
from functools import partial

from modalshift.extensions.generators import GRID_SIZES, grid_instance
from modalshift.replication.cases import PAPERS_CORRIDOR
from modalshift.study.experiment import Catalogue

_FAMILIES = {f"grid-{size}": partial(grid_instance, size) for size in GRID_SIZES}
CATALOGUE = Catalogue(
    built_in=replace(PAPERS_CORRIDOR, families=_FAMILIES),
    packages=("modalshift.replication.experiments", "modalshift.extensions.experiments"),
)
