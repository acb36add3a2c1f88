"""All that ``modalshift reproduce`` can run: the paper's experiments and ours."""

from modalshift.replication.cases import PAPERS_CORRIDOR
from modalshift.study.experiment import Catalogue

CATALOGUE = Catalogue(
    built_in=PAPERS_CORRIDOR,
    packages=("modalshift.replication.experiments", "modalshift.extensions.experiments"),
)
