"""Studies that are too large are refused at once, before they fill the memory."""

from pipeplan import Fault, InputError, Network
from pipeplan._kit.simulation import MOST_STEPS, shortest_step_s
from pipeplan_renewal.settings.interventions import steps_up
from pipeplan_renewal.settings.renewal import RenewalSettings

# Either makes a model of about 5 GB. A whole-life study also holds each pipe's later works.
MOST_OPTIONS, MOST_WHOLE_LIFE_OPTIONS = 80_000_000, 60_000_000
# A whole-life study pairs every action and size with every other, on every pipe.
MOST_INTERVENTIONS, MOST_INDICATORS = 50, 50


def refuse_too_many_options(study: RenewalSettings, pipes: int) -> None:
    works = sum(1 + steps_up(each) for each in study.interventions.by_name().values())
    options = pipes * study.rules.costed_years * max(works, 2)
    most, remedy = MOST_OPTIONS, "Shorten it"
    if study.rules.several_works:
        most, remedy = MOST_WHOLE_LIFE_OPTIONS, "Lower horizon.costed_years"
    if options > most:
        cause = (
            f"these pipes, costed years and interventions make {options:,} options, "
            f"and the most is {most:,}"
        )
        raise InputError(Fault(cause, f"{remedy}, or plan by district.", key="horizon"))


def refuse_too_many_kinds(study: RenewalSettings) -> None:
    named = study.interventions.by_name().values()
    works = sum(1 + steps_up(each) * study.rules.several_works for each in named)
    faults = []
    if works > MOST_INTERVENTIONS:
        counted = ", counting each larger size" if works > len(named) else ""
        cause = f"there are {works:,}{counted}, and the most is {MOST_INTERVENTIONS}"
        faults.append(Fault(cause, "Keep the likeliest.", key="interventions"))
    if len(study.indicators) > MOST_INDICATORS:
        cause = f"there are {len(study.indicators):,}, and the most is {MOST_INDICATORS}"
        faults.append(Fault(cause, "Keep those you report.", key="indicators"))
    if faults:
        raise InputError(*faults)


def refuse_too_many_steps(hours: float, network: Network) -> None:
    step_s = shortest_step_s(network.times)
    if (steps := round(hours * 3600 / step_s)) > MOST_STEPS:
        cause = (
            f"that is {steps:,} of the model's steps of {step_s} s, and the most is {MOST_STEPS:,}"
        )
        remedy = "Simulate fewer hours, or lengthen the steps in the model's [TIMES]."
        raise InputError(Fault(cause, remedy, key="limits.hours"))
