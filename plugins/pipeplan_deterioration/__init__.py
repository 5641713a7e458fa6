"""How pipes break and roughen with age."""

from pipeplan import BreakageModel, RoughnessModel, hookimpl
from pipeplan_deterioration.exponential import Exponential
from pipeplan_deterioration.fitted import Fitted
from pipeplan_deterioration.roughness import Height, Linear, Monobe


@hookimpl
def register_deterioration_models() -> list[type[BreakageModel | RoughnessModel]]:
    return [Exponential, Fitted, Linear, Monobe, Height]
