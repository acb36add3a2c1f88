"""The paper's corridor, as the instance that a study runs on by default."""

from modalshift.replication.paper import paper_problem
from modalshift.study.context import BuiltInInstance

PAPERS_CORRIDOR = BuiltInInstance(
    name="paper",
    description="the paper's corridor",
    currency="$",
    capacity_reading="table5",
    load=paper_problem,
)
