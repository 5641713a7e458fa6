"""How pipes break, roughen and wear out, as they are and after each intervention."""

from dataclasses import dataclass

import numpy as np

from pipeplan import BreakLaw, Context, Fault, Floats, InputError, Life, Pipes
from pipeplan._kit.units import YEARS
from pipeplan.wording import count
from pipeplan_renewal.inputs.lists.past_works import LatestWorks
from pipeplan_renewal.model.curves import BY_YEAR, SINCE_WORK, Curve, Effect
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.model.lifetimes import Lifetimes
from pipeplan_renewal.model.parts import parts_of
from pipeplan_renewal.model.renewal_model import PipeHydraulics
from pipeplan_renewal.settings.renewal import RenewalSettings
from pipeplan_renewal.settings.service_life import ServiceLife

# Breaks per km a year. The worst real mains reach about 5.
_UNLIKELY_RATE, _ABSURD_RATE = 50, 1e6
_YEARS_LEFT_ALONE = 30  # over a whole life, no plan leaves the worst pipes for longer


@dataclass(frozen=True)
class Ageing:
    study: RenewalSettings
    pipes: Pipes
    interventions: list[Intervention]
    latest: LatestWorks

    def lives(self, law: BreakLaw, context: Context) -> list[Life]:
        """From a law for the register's own mains."""
        if parts := parts_of(self.pipes):
            law = parts.shared_law(law)
        lives = _lives_of(self.study, law, self.pipes, self.interventions, context)
        return self.latest.in_lives(lives)

    def lifetimes(self, context: Context) -> Lifetimes:
        found = _lifetimes_of(self.study.service_life, self.pipes, self.interventions, context)
        return self.latest.in_lifetimes(found)

    def break_curves(
        self, lives: list[Life], per_break: list[Floats], counted: Floats
    ) -> tuple[Curve, Curve]:
        """The breaks and their cost. `counted` is 0 for a pipe that is left out, or else 1."""

        def curve(by_life: list[Floats]) -> Curve:
            after = list(map(break_effect, self.interventions, by_life[1:]))
            return Curve(by_life[0], after, lag=1).times(counted)

        risk = [life.breaks * cost[:, None] for life, cost in zip(lives, per_break, strict=True)]
        return curve([life.breaks for life in lives]), curve(risk)


def _lives_of(
    study: RenewalSettings,
    law: BreakLaw,
    pipes: Pipes,
    interventions: list[Intervention],
    context: Context,
) -> list[Life]:
    """The old pipes' life, then one for each intervention, over the costed years.

    What an intervention keeps, its life gives by year; the rest, by years since the work.
    """
    roughening = study.roughness
    years = np.arange(float(study.rules.costed_years))
    shape, lives = (len(pipes), len(years)), list[Life]()
    for each in [None, *interventions]:
        these, roughness = each.after if each else pipes, None
        with context.collecting():
            if each and each.keeps_roughness:
                roughness = lives[0].roughness
            elif roughening:
                given = roughening.roughness(these, years, context)
                roughness = context.vetted(roughening, "roughness", given, shape)
        age = these.age[:, None] + years
        breaks = context.vetted(study.breakage, "breaks", law(these, age), shape)
        factor = (
            these.break_factor
            * study.scenario.break_factor
            * (each.break_multiplier if each else 1)
        )
        lives.append(Life(these, breaks * factor[:, None], roughness))
    calendar = study.horizon.years[: _YEARS_LEFT_ALONE if study.rules.several_works else None]
    when = "the end" if calendar == study.horizon.years else str(calendar[-1])
    _doubt_high_rates(lives[0].breaks[:, len(calendar) - 1] / pipes.length_m * 1000, when, context)
    return lives


def _doubt_high_rates(per_km: Floats, when: str, context: Context) -> None:
    worst = count(int((per_km > _UNLIKELY_RATE).sum()), "pipe")
    if per_km.max() > _ABSURD_RATE:
        cause = f"the breaks per km a year come out absurd for {worst}"
        raise InputError(Fault(cause, "Lower the growth, or correct the ages.", key="breakage"))
    if per_km.max() > _UNLIKELY_RATE:
        context.warn(
            f"By {when}, breaks pass {_UNLIKELY_RATE} per km a year on {worst}, up to "
            f"{per_km.max():,.0f}. Check the break law against your records."
        )


def break_effect(intervention: Intervention, values: Floats) -> Effect:
    """Of values that move with the breaks."""
    return Effect(values, BY_YEAR if intervention.keeps_age else SINCE_WORK, intervention.lasts)


def roughness_effect(intervention: Intervention, values: Floats) -> Effect:
    return Effect(
        values, BY_YEAR if intervention.keeps_roughness else SINCE_WORK, intervention.lasts
    )


def hydraulics_of(lives: list[Life], interventions: list[Intervention]) -> PipeHydraulics:
    old, shape = lives[0], lives[0].breaks.shape

    def roughness(life: Life) -> Floats:
        if life.roughness is not None:
            return life.roughness
        # With no model nothing roughens, and an intervention changes only what it says.
        own = np.where(np.isnan(life.pipes.roughness), old.pipes.roughness, life.pipes.roughness)
        return np.broadcast_to(own[:, None], shape)

    larger = None
    if any(each.steps_up or each.resizes.any() for each in interventions):
        sizes = [np.where(i.resizes, i.after.diameter_mm, np.nan)[:, None] for i in interventions]
        larger = Curve(
            np.broadcast_to(np.nan, shape), [Effect(np.broadcast_to(s, shape)) for s in sizes]
        )
    after = [
        roughness_effect(i, roughness(life))
        for i, life in zip(interventions, lives[1:], strict=True)
    ]
    renews = np.array([each.renews for each in interventions])
    return PipeHydraulics(Curve(roughness(old), after), larger, renews, old.pipes.diameter_mm)


def _lifetimes_of(
    settings: ServiceLife | None, pipes: Pipes, interventions: list[Intervention], context: Context
) -> Lifetimes:
    own = None if settings is None else _service_lives(settings, pipes, context)
    lives = np.full((len(pipes), len(interventions)), np.nan)
    for number, each in enumerate(interventions):
        if each.life is not None:
            lives[:, number] = each.life
        elif settings and each.renews:
            lives[:, number] = each.after.by_material(settings.years, "service_life.years")
    return Lifetimes(pipes.age, own, lives, interventions)


def _service_lives(settings: ServiceLife, pipes: Pipes, context: Context) -> Floats:
    lives, table = pipes.by_material(settings.years, "service_life.years", context), pipes.table
    inspected = {
        "column": (settings.column, 0 * pipes.age),
        "years_left_column": (settings.years_left_column, pipes.age),
    }
    for key, (header, already_served) in inspected.items():
        if header is not None:
            column = table.use(header, f"service_life.{key}")
            given = table.numbers(column, YEARS) + already_served
            unreal = (given < 1) | (given > 1000)
            table.reject(
                unreal,
                column,
                "gives no life from 1 to 1,000 years",
                "Correct it, or leave it blank.",
            )
            blank = np.isnan(given)
            context.note(
                table.file,
                "pipe",
                f"with no {header}",
                pipes.ids[blank],
                "given the life of its material",
            )
            lives = np.where(blank | unreal, lives, given)
    return lives
