"""Cost models: what it costs to renew, treat and repair a pipe."""

from pipeplan import Context, CostModel, Pipes, Prices, hookimpl
from pipeplan_costs.price_table import PriceTable


class Korea1994(CostModel):
    """The price curves of Baek et al. for steel mains, in won of 1994."""

    name = "korea-1994"

    def prices(self, pipes: Pipes, context: Context) -> Prices:
        size = pipes.diameter_mm
        return Prices(
            replace=(0.237566 * size**2 + 380.649 * size + 111178) * pipes.length_m,
            reline=(355.195 * size + 15635.84) * pipes.length_m,
            repair_per_break=1300 * (size / 304.8) ** 0.62 * 800,
        )


@hookimpl
def register_cost_models() -> list[type[CostModel]]:
    return [PriceTable, Korea1994]
