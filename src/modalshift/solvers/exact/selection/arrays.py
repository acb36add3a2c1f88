"""The arrays of a selection problem, and of the search on it.

Each demand takes one of its *options*. An option puts the demand's *item* into each of some *bins*.
A bin is a capacity, an investment, or a capacity that exists only if an investment is built.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Ints, Records
from modalshift.solvers.exact.selection.knapsack import Knapsack
from modalshift.solvers.jit import record_type

DEMAND = np.dtype(
    [
        ("first_option", "i4"),  # Its options stand together, cheapest first.
        ("end_option", "i4"),
        ("alive", "i4"),  # How many of them the node in hand allows.
        ("chosen", "i4"),  # Its option in the plan that is being made, and in the best plan.
        ("best", "i4"),
        ("least_cover", "f8"),  # The least that it puts into capacities that must be built.
    ],
    align=True,
)
#: Its items are ``entries[first:end]``. The bin of the first *owns* it, and it is a *guest* in the
#: others.
OPTION = np.dtype(
    [
        ("cost", "f8"),
        ("co2", "f8"),
        ("time", "f8"),
        ("demand", "i4"),
        ("first", "i4"),
        ("end", "i4"),
    ],
    align=True,
)
ITEM = np.dtype(
    [
        ("profit", "f8"),
        ("weight", "f8"),
        ("mean_use", "f8"),  # How often the recent relaxations have taken it.
        ("loss", "f8"),  # The least that its bin's profit falls if it must be taken.
        ("demand", "i4"),
        ("bin", "i4"),
        ("option", "i4"),  # The option that gives its profit, or -1 if it is a guest's.
        ("users", "i4"),  # The options that are alive and have it, and those that are guests.
        ("guests", "i4"),
        ("is_forced", "?"),
        ("is_taken", "?"),
    ],
    align=True,
)
BIN = np.dtype(
    [
        ("room", "f8"),
        ("free_room", "f8"),  # What its forced items leave.
        ("load", "f8"),
        ("profit", "f8"),  # Of its knapsack; of that knapsack's linear relaxation; and its dual.
        ("linear_profit", "f8"),
        ("price", "f8"),
        ("investment", "i4"),  # Or -1.
        ("first", "i4"),  # Its items that are in use are ``bin_items[first : first + count]``.
        ("count", "i4"),
        ("is_slack", "?"),  # It is built, and all those items fit.
    ],
    align=True,
)
FREE = 0
BUILT = 1
FORBIDDEN = 2
INVESTMENT = np.dtype(
    [
        ("cost", "f8"),
        ("price", "f8"),  # What it takes of a limit on spending.
        ("cover", "f8"),  # The capacity that it opens.
        ("net_cost", "f8"),  # Its cost, less the profits of its bins.
        ("mean_use", "f8"),
        ("flip_cost", "f8"),  # The least that the bound rises if it is decided the other way.
        ("state", "i4"),
        ("depth", "i4"),  # Of the node that decided it.
        ("is_built", "?"),  # In the relaxation.
        ("is_used", "?"),  # By the plan that is being made.
    ],
    align=True,
)
#: There is one for each demand, and then one for each item, which its guests pay.
MULTIPLIER = np.dtype(
    [
        ("value", "f8"),
        ("centre", "f8"),  # Its value at the best bound so far.
        ("subgradient", "f8"),
    ]
)
#: A subgradient, as a plane above the bound.
PLANE = np.dtype(
    [
        ("error", "f8"),  # How far it lies above the bound at the centre.
        ("rise", "f8"),  # How much it rises along the step.
        ("weight", "f8"),  # Its share in the step.
        ("idle", "i8"),  # For how many steps it has had none.
    ]
)
SAVED_MULTIPLIER = np.dtype([("number", "i8"), ("value", "f8")])
#: A node on the path from the root. It has branched on an investment or else on an item.
NODE = np.dtype(
    [
        ("bound", "f8"),
        ("alive", "i8"),
        ("investment", "i8"),
        ("item", "i8"),
        ("is_used_first", "?"),
        ("is_second_child", "?"),
        ("first_saved", "i8"),
        ("end_saved", "i8"),
    ],
    align=True,
)


class Counters(NamedTuple):
    """Where the search stands, and its settings."""

    most_spent: float
    #: The steps in a stage of the bundle method.
    bundle_steps: int
    #: Only plans that cost less than this are sought.
    cutoff: float = inf
    #: Every plan on the list costs a multiple of this, unless it is 0.
    grain: float = 0.0
    #: Whether a plan that ties with the best is sought too, for its CO2 and its time.
    seeks_ties: bool = False
    #: The totals of the best plan, and how many plans have been the best.
    cost: float = inf
    co2: float = inf
    time: float = inf
    plans: int = 0
    #: The least cost of a plan that is too close to a limit to be judged here.
    doubtful_cost: float = inf
    #: The node in hand: its depth, its bound, and how many options and multipliers it has.
    depth: int = 0
    bound: float = 0.0
    alive: int = 0
    multipliers: int = 0
    #: The capacity that it must build, and whether that or ``most_spent`` binds in its relaxation.
    least_cover: float = 0.0
    is_design_limited: bool = False
    #: The first step of a bundle goes this share of the way to the cutoff.
    step_size: float = 1.0
    #: The planes in use.
    planes: int = 0
    work: int = 0


COUNTERS = record_type(Counters)


class Selection(NamedTuple):
    """Everything that the search holds, so that it can pause and go on.

    Attributes
    ----------
    counters
        One record of `Counters`.
    alive, active
        The numbers of the options and of the multipliers. Those in use come first.
    by_weight, by_ratio
        The demands, heaviest first. The investments, as their last knapsack sorted them.
    path, saved
        The nodes above the one in hand, and the multipliers that they ended with.
    planes, slopes, products, step
        The bundle: its planes, their subgradients by place in ``active``, the inner product of
        each pair of those, and the step that they make.
    """

    counters: Records
    demands: Records
    options: Records
    entries: Ints
    items: Records
    bins: Records
    bin_items: Ints
    investments: Records
    multipliers: Records
    alive: Ints
    active: Ints
    by_weight: Ints
    by_ratio: Ints
    knapsack: Knapsack
    path: Records
    saved: Records
    planes: Records
    slopes: Records
    products: Records
    step: Records
