"""Many shipments: routes priced one at a time, and a master problem that shares resources."""

from modalshift.solvers.exact.joint.tree import solve_joint

__all__ = ["solve_joint"]
