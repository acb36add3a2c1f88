"""Read the table of scenarios."""

import shlex

import numpy as np

from modalshift.io.figures.figure_columns import none_for_blanks, read_figures
from modalshift.io.figures.names import NO_NAME, Names, read_names
from modalshift.io.roles.table import Table
from modalshift.model import Scenario
from modalshift.model.index import Floats, Ints
from modalshift.model.problem import PROBABILITY_SLACK
from modalshift.model.tolerance import TOLERANCE

#: Probabilities that add up to more than this are meant to add up to 100.
_LARGEST_SUM_OF_FRACTIONS = 10
#: A tax per kg above this is far beyond any in force, and a usual one per tonne.
_MOST_TAX_PER_KG = 12


def read_scenarios(table: Table) -> tuple[Scenario, ...]:
    """The scenarios, in the table's order; none if the table has a fault."""
    earlier_faults = table.findings.fault_count
    names = Names("scenario")
    _refuse_repeated_names(table, read_names(table, "scenario", names, add=True))
    probability = read_figures(table, "probability", needed=True)
    demand_factor = np.nan_to_num(read_figures(table, "demand_factor"), nan=1.0)
    table.fault(
        demand_factor == 0,
        "demand_factor",
        "must be above 0; for no demand, give the shipments their scenarios",
    )
    tax = read_figures(table, "carbon_tax")
    if table.findings.fault_count == earlier_faults:  # A fault would falsify the sum.
        probability = _as_fractions(table, probability)
    _notice_high_tax(table, np.nan_to_num(tax))
    if table.findings.fault_count > earlier_faults:
        return ()
    taxes = none_for_blanks(tax)
    return tuple(
        Scenario(
            name=name,
            probability=float(probability[row]),
            demand_factor=float(demand_factor[row]),
            carbon_tax=taxes[row],
        )
        for row, name in enumerate(names.names)
    )


def doubt_about_tax(per_kg: float) -> str | None:
    """Why a carbon tax is probably meant per tonne, if it is."""
    if per_kg <= _MOST_TAX_PER_KG:
        return None
    return f"a tax of {per_kg:,.10g} per kg is {1000 * per_kg:,.10g} per tonne"


def _refuse_repeated_names(table: Table, scenario_of_row: Ints) -> None:
    seen = set()
    for row, scenario in enumerate(scenario_of_row.tolist()):
        if scenario != NO_NAME and scenario in seen:
            place = table.place(row, "scenario")
            table.findings.fault(place, "an earlier row has this name; rename one")
        seen.add(scenario)


def _as_fractions(table: Table, probability: Floats) -> Floats:
    """Probabilities that add up to 1 or to 100, as fractions. Any other sum is a fault."""
    total = float(probability.sum())
    has_percent_signs = any("%" in cell for cell in table.cells("probability"))
    whole = 100 if total > _LARGEST_SUM_OF_FRACTIONS and not has_percent_signs else 1
    shown = f"{100 * total:.10g}%" if has_percent_signs else f"{total:.10g}"
    place = table.place(None, "probability")
    error = abs(total / whole - 1)
    if error > PROBABILITY_SLACK:
        table.findings.fault(
            place, f"the probabilities add up to {shown}; make them add up to 1, or to 100%"
        )
    elif error > TOLERANCE:
        table.findings.notice(
            place, f"the probabilities add up to {shown}, and are scaled; 1/3 would be exact"
        )
    return probability / whole


def _notice_high_tax(table: Table, tax: Floats) -> None:
    if doubt := doubt_about_tax(float(tax.max(initial=0.0))):
        flag = shlex.quote(f"{table.header_of('carbon_tax')}=per t")
        table.findings.notice(
            table.place(int(tax.argmax()), "carbon_tax"),
            f"{doubt}; if the column is per tonne, as --tax-per-tonne is, add --unit {flag}",
        )
