"""Matches the register's pipes to those of the hydraulic model."""

import numpy as np

from pipeplan._assets.joins import places_by_id
from pipeplan._base.arrays import Floats, Ints, Texts
from pipeplan._base.errors import Fault, InputError
from pipeplan._contracts.context import Context
from pipeplan._reading.columns.register_table import SIZES
from pipeplan._reading.columns.register_values import check_length_unit
from pipeplan._tables.table import Table
from pipeplan.network import Network
from pipeplan.wording import some


def join_network(
    table: Table, ids: Texts, values: dict[str, Floats], network: Network | None, context: Context
) -> Ints:
    """Find each pipe in the network, and fill in `values` from it."""
    if network is None:
        return np.full(len(ids), -1, np.intp)
    links = [pipe.id for pipe in network.pipes]
    link = places_by_id(links, ids.tolist())
    found, file = link >= 0, table.file
    if not found.any():
        cause = f"none of its IDs ({some(ids, 3)}) is a pipe of the network ({some(links, 3)})"
        remedy = 'Name the column that holds the model\'s IDs, with columns = { id = "HEADER" }.'
        raise InputError(*context.faults, Fault(cause, remedy, file))
    action = "planned with no effect on pressure"
    context.note(file, "pipe", "that the network lacks", ids[~found], action)
    unlisted = np.delete(links, link[found])
    context.note(file, "network pipe", "that it lacks", unlisted, "given no works and no ageing")
    for name in (*SIZES, "roughness"):
        own = values[name]
        modelled = np.where(
            found, np.array([getattr(p, name) for p in network.pipes])[link], np.nan
        )
        if name == "length_m":
            check_length_unit(table, own, modelled, "the network's", context)
        differ = ids[np.abs(own - modelled) > 0.05 * modelled]
        use = (
            "the network's is used"
            if name == "roughness"
            else "costs use the register's, and pressure the network's"
        )
        context.note(file, "pipe", f"whose {name} is over 5 % from the network's", differ, use)
        if name != "roughness" and not np.isnan(own).all():
            blank = ids[np.isnan(own) & found]
            context.note(file, "pipe", f"with no {name}", blank, "given the network's")
        if name == "diameter_mm" and (typical := np.nanmedian(modelled)) < 5:
            cause = f"the network's typical diameter, {typical:g} mm, cannot be right"
            context.faults.append(
                Fault(cause, "Check its UNITS: SI sizes are in mm, not metres.", key="network")
            )
        first, second = (modelled, own) if name == "roughness" else (own, modelled)
        values[name] = np.where(np.isnan(first), second, first)
    return link
