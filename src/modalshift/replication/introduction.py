"""The paper's problem in a paragraph, for a reader who has not read the paper."""

from modalshift.pages.article import Block, Picture, Section
from modalshift.replication import paper
from modalshift.replication.figures.plans import leg_lengths_km


def the_problem() -> Section:
    """The section that opens the report: what is to be chosen, and at what cost."""
    problem = paper.paper_problem()
    network = problem.network
    shipment = problem.shipments[0]
    text = (
        f"A shipment of {shipment.tons:g} t crosses a line of {len(network.cities)} cities, "
        f"{leg_lengths_km(network).sum():,.0f} km in all. Each leg goes by air (1), highway (2), "
        "rail (3) or water (4), so a plan is a sequence such as 2-2-1-1-2-2. Changing mode takes "
        f"time and money, and needs an investment of ${network.terminals['2'].investment:,.0f} in "
        "that city. The shipment must arrive inside a time window, neither early nor late. The "
        "task is to find the plan of least cost, including a carbon tax of "
        f"${paper.PAPER_TAX:g} per kg of CO2. Air is fast but dear and dirty, so the window "
        f"decides much. The *base case* has the window [{shipment.earliest_h:g}, "
        f"{shipment.latest_h:g}] h."
    )
    methods = (
        "The paper solves this with a genetic algorithm (GA). It compares the GA with a heuristic, "
        "and with an exact method: a solver for its mixed-integer linear program (MILP)."
    )
    caption = "The corridor, with the printed base plan."
    blocks: list[Block] = [text.replace("$", r"\$"), Picture("corridor", caption), methods]
    return Section("The problem", blocks)
