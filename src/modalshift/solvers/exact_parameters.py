"""The tuning constants of the exact solver.

None of them can make a bound false or a plan invalid. They change only speed, and which plan is
in hand at a limit. They were chosen on the generated instances of the benchmark, and
those for large networks on road graphs. *Work* counts labels and comparisons, not seconds, so
that a search takes the same steps on any machine.
"""

from dataclasses import dataclass

from modalshift.model.errors import require_figure


@dataclass(frozen=True)
class ExactParameters:
    """How the exact solver spends its effort.

    Each field is described where it is declared, and each method in docs/exact.md. The fields
    follow the solver's methods, so they may change in any release.

    Raises
    ------
    InputError
        If a value is negative.

    Examples
    --------
    >>> import modalshift
    >>> settings = modalshift.ExactParameters(most_threads=1)
    >>> modalshift.solve(modalshift.stand_in(legs=4, seed=0), exact=settings).status.value
    'optimal'
    """

    # The label search.

    #: Work before sharper bounds are computed. Most searches end sooner than those would.
    quick_work: int = 20_000
    #: The same for each link, or for each state that the partial trees of a large network hold.
    quick_work_per_link: int = 4
    quick_work_per_state: int = 8
    #: Work for a probe, which looks for a plan with a coarse dominance.
    probe_work: int = 5_000_000
    #: A probe for an earliest time tells about so many arrival times apart.
    probe_times: int = 200
    #: Work between two looks at the clock.
    slice_work: int = 300_000
    #: Room for labels at the start. It doubles when it is full.
    first_labels: int = 2048
    #: Labels that are tried for dominance on each side in time; more where labels have a memory.
    neighbours: int = 4
    neighbours_with_memory: int = 48
    #: Where the trees understate costs, one label in so many is completed to a plan.
    completion_interval: int = 16
    #: After so many cycles through a city, it is remembered everywhere and not just along those.
    local_cycles: int = 2

    # Its Lagrangian bounds.

    #: Trees that a search may hold, if they fit into half its memory.
    most_trees: int = 48
    fewest_trees: int = 3
    #: Steps of the line search for one multiplier.
    line_search_steps: int = 8
    #: The price of CO2 rises by this factor until the cap is met.
    co2_price_growth: float = 8
    #: Further trees stand at these relative distances from the best price of time.
    price_distances: tuple[float, ...] = (0.5, 0.15, 0.03)
    #: A long corridor needs finer ones, to see that one more transfer is unavoidable.
    acyclic_price_distances: tuple[float, ...] = tuple(4.0**-power for power in range(1, 9))
    #: Waits, which the trees understate, make an hour worth more than they suggest.
    timetable_price_factors: tuple[float, ...] = (0.5, 1.5, 2.5, 5.0)

    # Large networks.

    #: Above so many links, a search touches only the part of the network that it needs.
    large_network_links: int = 10_000
    landmarks: int = 8
    #: There, the first price of an hour is this multiple of the cheapest path's cost per hour.
    first_time_price: float = 2.0
    #: There, a bound this close to the best costs less search than a further tree.
    large_network_gap: float = 0.05
    #: Working space above this size is not kept for the next search.
    most_kept_bytes: float = 100e6

    # The MILP, which is better at long detours on small networks.

    most_links_for_milp: int = 2000
    #: It takes over after this much work. Below ``milp_work_links`` links, the work shrinks with
    #: the square of their number.
    milp_work: float = 3e7
    milp_work_links: int = 400

    # Pricing.

    #: A batch ends at so many demands, or when its trees have so many states.
    batch_demands: int = 1000
    batch_states: int = 100_000
    #: The labels and the work that a demand gets in a batch. With more, it is searched alone.
    batch_labels: int = 50_000
    batch_work: int = 100_000
    #: A batch's two trees with a price on time have these multiples of the typical price.
    batch_price_factors: tuple[float, float] = (0.5, 1.25)
    #: On a large network, fewer demands to one destination are better off with trees of their own.
    fewest_sharing_trees: int = 8
    most_threads: int = 4
    #: A batch with fewer demands times states takes less time than handing it to a thread.
    least_thread_work: int = 500

    # Branch and price.

    #: Above so many demands, the head start comes first. It is what finds good plans with vehicles.
    most_demands_for_simplex: int = 400
    most_demands_for_simplex_with_vehicles: int = 10
    #: It also comes before the root's next round, once the master has so many linking rows.
    most_linking_rows_for_simplex: int = 1000
    #: The root takes its duals from an interior point until it is this close to its bound.
    interior_point_gap: float = 1e-7
    #: An investment is rounded up from each of these values in turn.
    rounding_thresholds: tuple[float, ...] = (1e-6, 0.25, 0.5)
    #: That is done at every so many nodes.
    rounding_interval: int = 10
    #: The search goes on with a child while its bound is in this lowest share of the gap.
    plunge_share: float = 0.5
    #: Nodes for the MILP that looks for a plan among the known routes, and for breaking ties.
    heuristic_nodes: int = 100
    tie_break_nodes: int = 200

    # Shares of the time that is left.

    #: For one demand's search, for a heuristic, and for breaking ties.
    one_route_share: float = 0.5
    heuristic_share: float = 0.3
    tie_break_share: float = 0.5
    #: Where fixed routes may differ in their timing: for the bound, and then for plans.
    free_routes_share: float = 0.25
    common_timing_share: float = 0.4

    # Listing the routes within a gap.

    #: Within this gap they are listed all at once, and otherwise from this share of it upwards.
    small_gap: float = 0.002
    first_share_of_gap: float = 1 / 8
    #: A listing gives up at so many steps or routes for one demand, or routes for all.
    listing_steps: int = 20_000_000
    most_routes_each: int = 20_000
    most_routes: int = 1_000_000
    #: A first, quick listing gives up at so many steps for one demand, or so many times the number
    #: of demands.
    quick_listing_steps: int = 100_000
    quick_listing_steps_each: int = 600
    #: HiGHS gets no longer list than this. Nor does it get one longer than the arc-flow MILP has
    #: variables, if those are at most ``small_flow_model``.
    most_routes_for_milp: int = 100_000
    small_flow_model: int = 20_000
    #: Up to this size, that MILP runs on a second thread while the search branches.
    large_flow_model: int = 100_000
    #: Routes within these shares of the best are listed first, so that they cut the others short.
    first_gaps: tuple[float, ...] = (0.1, 0.3, 0.6, 1.0, 2.0, 4.0)

    # Selecting among the listed routes.

    #: Its work, and more for each option. Both are divided by an option's mean number of guests.
    selection_work: float = 2e7
    selection_work_each: float = 4000
    #: Steps in a stage of the bundle method, and the most planes that it keeps.
    bundle_steps: int = 10
    root_bundle_steps: int = 50
    bundle_planes: int = 50
    #: The root's first step goes this share of the way to the cutoff. After each round that ends by
    #: itself, it shrinks by the factor. A round is ended after so much work.
    root_step_size: float = 0.5
    root_step_factor: float = 0.3
    round_work: float = 4e7
    #: Another stage follows one that closes this share of the gap. Another round on a node follows
    #: one that rules out this share of its options.
    least_progress: float = 0.05
    least_reduction: float = 0.4
    #: The first cutoff lies this share above the bound. The rise is doubled or halved, so that each
    #: trial takes between these multiples of the last one's work.
    first_cutoff_share: float = 0.001
    trial_growth: tuple[float, float] = (2, 6)

    # The head start.

    most_pricing_rounds: int = 200
    #: The bound has settled when it is this close to the master, or when it has risen by less in
    #: the last ``settling_rounds``. That is not judged before twice as many rounds.
    settled_gap: float = 1e-4
    settling_rounds: int = 5
    #: Vehicles leave a far wider gap in any case.
    settled_gap_with_vehicles: float = 1e-3
    #: It never has while it is this far from the master.
    unsettled_gap: float = 0.01
    #: A quick dive follows each of these rounds, and then a longer one at every interval.
    early_dive_rounds: tuple[int, ...] = (2, 6)
    dive_interval: int = 12
    #: In how many stages a quick dive, a longer one and the last one decide the investments.
    quick_dive_stages: int = 3
    longer_dive_stages: int = 6
    last_dive_stages: int = 10
    #: An investment this close to 0 or 1 is sure.
    sure_within: float = 0.02
    #: So many doubtful investments are decided afresh at a time, until so many tries bring nothing.
    region_size: int = 16
    most_failed_regions: int = 60

    # Its first-order method.

    #: Steps for one solve. The method starts afresh from the average of each ``restart_steps``.
    first_order_steps: int = 300
    restart_steps: int = 100
    #: A column takes part while it costs at most this share more than its demand's best.
    near_share: float = 0.05
    #: The typical dual of a row, as a share of the cost of the routes that pay it.
    typical_dual_share: float = 0.02

    # Its simulated annealing.

    #: Moves after a dive among the rounds, after a better design, and at the end.
    early_moves: float = 2e6
    design_moves: float = 1e7
    last_moves: float = 8e7
    most_moves_each: float = 1e5
    #: The first temperature is this share of what a route typically pays for resources. The last
    #: is lower by the factor ``cooling``.
    first_temperature_share: float = 0.025
    cooling: float = 10
    #: Columns within so many first temperatures of their demand's best are tried.
    annealing_reach: float = 20
    #: The least penalty for an overload, as a share of the mean dual.
    least_penalty_share: float = 0.05
    #: After each sweep, a penalty changes by the one factor if its row is overloaded, or else by
    #: the other. Penalties fall only in the first ``falling_share`` of the sweeps.
    penalty_rise: float = 1.02
    penalty_fall: float = 0.995
    falling_share: float = 0.8

    # Its regrouping of loads, where they share vehicles or investments with few others.

    #: Moves for each load: after a dive, and in a cycle that goes on from the best plan.
    early_regrouping_moves: float = 30
    regrouping_moves: float = 200
    #: The most loads that one move takes off their routes.
    most_ruined: int = 20
    #: The first temperature, as a share of a typical vehicle's cost, and how far it then falls.
    regrouping_temperature_share: float = 0.5
    regrouping_cooling: float = 15
    #: Each cycle starts with so many rounds of pricing. In each, a new vehicle carries one of these
    #: numbers of typical loads.
    regrouping_rounds: int = 4
    new_vehicle_loads: tuple[float, ...] = (1, 1, 3, 10)
    #: In each, this share of the plan's investments counts as paid for.
    kept_investment_share: float = 0.8
    #: A cycle that saves less than this share makes the next one longer by the factor.
    least_regrouping_gain: float = 1e-3
    regrouping_growth: float = 3
    #: The longest cycle has so many moves for each load, and for each pair of loads.
    most_regrouping_moves: float = 6000
    most_regrouping_moves_per_pair: float = 30

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            least = min(value, default=0) if isinstance(value, tuple) else value
            require_figure(f"the exact solver's {name}", least)
