"""Shamir and Howard's break law."""

import numpy as np

from pipeplan import BreakageModel, BreakLaw, ByMaterial, Context, Floats, Pipes


class Exponential(BreakageModel):
    """Breaks that grow exponentially with age, at rates that you give."""

    name = "exponential"

    rate_per_km: ByMaterial
    """Breaks per km a year in a new pipe."""
    growth: ByMaterial
    """The exponent per year of age: 0.035 doubles the rate in 20 years."""

    def law(self, pipes: Pipes, context: Context) -> BreakLaw:
        def breaks(these: Pipes, age: Floats) -> Floats:
            rate = these.by_material(self.rate_per_km, "breakage.rate_per_km")
            growth = these.by_material(self.growth, "breakage.growth")
            # The cap only keeps an absurd setting finite, so that it can be reported.
            values: Floats = growth[:, None] * age
            np.exp(np.minimum(values, 100, out=values), out=values)
            values *= (these.length_m / 1000 * rate)[:, None]
            return values

        for key in ("rate_per_km", "growth"):
            with context.collecting():
                pipes.by_material(getattr(self, key), f"breakage.{key}", context)
        return breaks
