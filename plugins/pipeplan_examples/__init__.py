"""Ready studies: a made-up town, and the papers' worked examples."""

from pipeplan import Example, hookimpl
from pipeplan_examples.canal import twenty_users
from pipeplan_examples.designs import branched, two_loop
from pipeplan_examples.papers import five_pipes, sixteen_pipes


class Town(Example):
    """A made-up town of about 1,000 pipes, where both the budget and pressure bind."""

    name = "town"

    def files(self) -> dict[str, bytes]:
        from pipeplan_examples.town_files import town_files

        return town_files()


class SixteenPipes(Example):
    """The sixteen steel mains of Baek et al.: five cases, each with and without a budget."""

    name = "sixteen-pipes"

    def files(self) -> dict[str, bytes]:
        return sixteen_pipes()


class FivePipes(Example):
    """The five-pipe network that Ahn solves by four methods."""

    name = "five-pipes"

    def files(self) -> dict[str, bytes]:
        return five_pipes()


class TwoLoop(Example):
    """The two-loop network that Park et al. size with a genetic algorithm."""

    name = "two-loop"

    def files(self) -> dict[str, bytes]:
        return two_loop()


class Branched(Example):
    """The seven pipes and a booster that Kim sizes by linear programming."""

    name = "branched"

    def files(self) -> dict[str, bytes]:
        return branched()


class Canal(Example):
    """The twenty users that Shin and Choi route a canal to."""

    name = "canal"

    def files(self) -> dict[str, bytes]:
        return twenty_users()


@hookimpl
def register_examples() -> list[type[Example]]:
    return [Town, SixteenPipes, FivePipes, TwoLoop, Branched, Canal]
