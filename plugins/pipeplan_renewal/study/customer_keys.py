"""A new study's keys for valves and customers, commented out where its files do not allow them."""

import textwrap

from pipeplan import Context, StudyDraft

_PIPES_A_VALVE = 10  # with fewer valves than this, a model's TCVs are throttles, not all its valves
_VALVES = """\
[valves]
# file = "valves.csv"  # a table of link and node, or a GIS layer of points
# snap_m = 5  # how far a point may be from its pipe
in_model = "TCV"  # the model's own valves of this type
"""
_CUSTOMERS = """\
[consequence.customers]
hours = 6  # without water, for each break
price_per_hour = 10  # for each customer; a placeholder
# use_l_per_day = 500  # counts them from the model's demand, if the register has no `customers`
# critical_weight = 100  # in the price, for each in the register's column `critical_customers`
"""


def customer_keys(draft: StudyDraft, context: Context) -> str:
    network = draft.network
    valves = sum(valve.kind == "TCV" for valve in network.valves) if network else 0
    is_valved = bool(network and valves >= max(len(network.pipes) / _PIPES_A_VALVE, 10))
    if is_valved:
        context.warn(
            f"The model's {valves:,} TCVs are taken as its isolation valves: see [valves]."
        )
    counted = is_valved or "customers" in draft.register.columns
    return (
        "# A break shuts the nearest valves round it. These need a network.\n"
        f"{_VALVES if is_valved else _commented(_VALVES)}\n"
        "# Adds the customers cut off to the cost of a break, and reports customer_minutes.\n"
        f"{_CUSTOMERS if counted else _commented(_CUSTOMERS)}"
    ).rstrip()


def _commented(keys: str) -> str:
    return textwrap.indent(keys, "# ", lambda line: not line.startswith("#"))
