"""The problems that several of the further experiments start from."""

from dataclasses import replace

from modalshift.io.example import example
from modalshift.model import Problem
from modalshift.model.doors import with_default_door_mode
from modalshift.replication.paper import under_reading
from modalshift.study.experiment import Context


def base_case(context: Context) -> Problem:
    """The problem under the first reading, in its own window.

    If the configured windows leave that window out, it has the first of those instead.
    """
    config = context.config
    problem = under_reading(config.readings[0], with_doors(context, context.problem))
    shipment = problem.shipments[0]
    if config.windows and (shipment.earliest_h, shipment.latest_h) not in config.windows:
        earliest_h, latest_h = config.windows[0]
        return problem.with_window(earliest_h, latest_h)
    return problem


def own_or_example(context: Context, kind: str) -> Problem:
    """The user's network, or else an example of ``init``, under the configured policy."""
    if context.config.instance.path:
        return with_doors(context, context.problem)
    return with_doors(context, replace(example(kind), policy=context.problem.policy))


def with_doors(context: Context, problem: Problem) -> Problem:
    """A problem under its default door mode, unless the configuration names one."""
    return problem if context.config.policy.door_mode else with_default_door_mode(problem)
