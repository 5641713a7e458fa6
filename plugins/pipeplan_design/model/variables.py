"""What a design may choose. Its variables are the sized pipes, then pumps, then boosters."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Context, Fault, Floats, InputError, Ints, Network
from pipeplan.wording import some
from pipeplan_design.model.catalogue import Catalogue
from pipeplan_design.model.settings import DesignSettings

_ROUGHNESS = {
    "H-W": (20, 200, "a Hazen-Williams C"),
    "D-W": (0, 20, "a height in mm"),
    "C-M": (0, 0.1, "a Manning's n"),
}


@dataclass(frozen=True)
class Design:
    shares: Floats  # sized pipes × sizes: the share of its length in each
    powers_kw: Floats
    heads_m: Floats


class DecisionVariables:
    """`values` and `cost` are variables × options: mm, kW or metres of head, in rising order."""

    def __init__(
        self, study: DesignSettings, network: Network, catalogue: Catalogue, context: Context
    ) -> None:
        def places(ids: list[str], parts: tuple[object, ...], what: str, key: str) -> Ints:
            place = {getattr(part, "id", ""): index for index, part in enumerate(parts)}
            if unknown := [name for name in ids if name not in place]:
                cause = f"the network has no {what} {some(unknown)}"
                raise InputError(Fault(cause, "Correct the IDs.", key=key))
            return np.array([place[name] for name in dict.fromkeys(ids)], np.intp)

        wanted = [pipe.id for pipe in network.pipes] if study.size is None else study.size
        self.sized = np.sort(places(wanted, network.pipes, "pipe", "size"))
        self.pumps = places(list(study.pumps), network.pumps, "pump", "pumps")
        self.boosted = places(list(study.boosters), network.pipes, "pipe", "boosters")
        low, high, what = _ROUGHNESS[network.options.head_loss]
        odd = (catalogue.roughness < low) | (catalogue.roughness > high)
        catalogue.table.reject(odd, "roughness", f"is not {what}", "Use the model's law.")
        factor = {"friction_factor": study.hydraulics.friction_factor}
        pipes = tuple(pipe.model_copy(update=factor) for pipe in network.pipes)
        self.network = network.model_copy(update={"pipes": pipes})
        order = catalogue.diameter_mm.argsort()
        self.sizes_mm, self.cost_per_m = catalogue.diameter_mm[order], catalogue.cost_per_m[order]
        self.length_m = np.array([pipes[pipe].length_m for pipe in self.sized])
        own = np.array([pipes[pipe].roughness for pipe in self.sized])[:, None]
        self.roughness = np.where(
            np.isnan(catalogue.roughness[order]), own, catalogue.roughness[order]
        )
        self.rates = np.array(
            [each.cost_per_kw for each in study.pumps.values()]
            + [each.cost_per_m_head for each in study.boosters.values()]
        )
        fittings = [np.unique(each.power_kw) for each in study.pumps.values()] + [
            np.append(np.arange(0, each.max_head_m - 1e-9, each.step_m), each.max_head_m)
            for each in study.boosters.values()
        ]
        options = [self.sizes_mm] * len(self.sized) + fittings
        if not options:
            raise InputError(Fault("there is nothing to size", "List some pipes.", key="size"))
        self.choices = np.array([len(each) for each in options], np.intp)
        width = max(self.choices.max(), len(order))
        self.values = np.array([np.pad(each, (0, width - len(each)), "edge") for each in options])
        per_m = np.pad(self.cost_per_m, (0, width - len(order)), "edge")
        self.cost = np.vstack(
            [np.outer(self.length_m, per_m), self.values[len(self.sized) :] * self.rates[:, None]]
        )
        self.every = np.arange(len(options))

    def design_of(self, genes: Ints) -> Design:
        pipes, values = len(self.sized), self.values[self.every, genes]
        return Design(
            np.eye(len(self.sizes_mm))[genes[:pipes]], *np.split(values[pipes:], [len(self.pumps)])
        )

    def capital_of(self, genes: Ints) -> Floats:
        """The capital cost of each row of genes."""
        return np.asarray(self.cost[self.every, genes].sum(axis=1))

    def capital_by_item(self, design: Design) -> dict[str, float]:
        pumps, boosters = np.split(self.rates, [len(self.pumps)])
        return {
            "pipes": float(self.length_m @ design.shares @ self.cost_per_m),
            "pumps": float(pumps @ design.powers_kw),
            "boosters": float(boosters @ design.heads_m),
        }
