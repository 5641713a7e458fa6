"""Carries out a task, the same way in the caller's process and in a child."""

import time
from collections.abc import Callable, Mapping
from contextlib import closing
from typing import Any

from pipeplan._base.errors import InputError, RunError
from pipeplan._base.events import BetterPlan
from pipeplan._base.foreign_paths import path_from
from pipeplan._base.memory import Memory
from pipeplan._contracts.context import Context
from pipeplan._contracts.features import FundedAnalysis, UncertainAnalysis
from pipeplan._contracts.paths import PathProblem
from pipeplan._contracts.problems import Evidence, Problem
from pipeplan._contracts.registry import Registry
from pipeplan._contracts.search import Optimizer, Search
from pipeplan._contracts.store import Provenance, library_versions
from pipeplan._results.result import Result
from pipeplan._results.view_check import with_checked_view
from pipeplan._running.task import Message, Task
from pipeplan._studies.overrides import as_toml

_QUICK_S, _SLOW_S = 0.05, 1.0  # to make a result
_SEARCH_PER_RESULT = 5  # the search's time, for each second that a slow result takes


def execute(
    task: Task, registry: Registry, send: Callable[[Message], None], memory: Memory | None = None
) -> None:
    """Send the provenance, events, and a whole result each time that it improves.

    So whoever listens holds the best plan so far, and can stop the work at any moment. Results
    that take seconds to make are sent less often.
    """
    try:
        (_execute if task.option is None else _plan_option)(task, registry, send, memory)
    except (InputError, RunError):
        raise
    except Exception as error:
        if where := registry.blame(error):
            raise RunError(f"{where}: {type(error).__name__}: {error}") from error
        raise


def _plan_option(
    task: Task, registry: Registry, send: Callable[[Message], None], memory: Memory | None
) -> None:
    """An option may try several runs. Only the one that it chooses is heard."""
    trials: list[tuple[dict[str, Any], list[Message]]] = []

    def plan(changes: Mapping[str, Any]) -> Result:
        # The option's own come last, as they replace whole tables.
        overrides = {key: value for key, value in task.overrides.items() if key not in changes}
        overrides |= as_toml(dict(changes))
        trial = task.model_copy(update={"overrides": overrides, "only_final": True})
        messages: list[Message] = []
        _execute(trial, registry, messages.append, memory)
        result = messages.pop()
        assert isinstance(result, Result)
        trials.append((overrides, messages))
        return result.model_copy(update={"overrides": overrides})

    context = Context(registry=registry, publish=lambda event: None, memory=memory)
    with closing(task.build(context)[1]) as analysis:
        funded = analysis._find(FundedAnalysis) or analysis
        assert isinstance(funded, FundedAnalysis) and task.option is not None
        chosen = funded.plan_funding(task.option, plan)
    for message in next(told for tried, told in trials[::-1] if tried == chosen.overrides):
        named = isinstance(message, Provenance) and message.model_copy(
            update={"title": chosen.title}
        )
        send(named or message)
    send(chosen)


def _execute(
    task: Task, registry: Registry, send: Callable[[Message], None], memory: Memory | None
) -> None:
    context, path = Context(registry=registry, publish=send, memory=memory), path_from(task.study)
    context.progress("Reading the study")
    study, problem = task.build(context)
    if study.draft:
        context.warn(
            "This study is a draft: its prices and limits are placeholders. Put in your own, "
            "then set draft to false."
        )
    about = {"kind": study.name, "title": study.title or path.stem}

    with closing(problem):
        if task.only_check:
            if context.inventory:
                send(context.inventory())
            return
        scores = problem.score(task.programme) if task.programme else None
        versions = {each.package: each.version for each in registry.installed}
        send(
            Provenance(
                **about,
                study=task.study if context.sealed else str(path.resolve()),
                overrides=task.overrides,
                sweep=task.sweep,
                settings=study.model_dump(mode="json"),
                versions=versions | library_versions(),
                inputs=context.inputs,
            )
        )
        if scores is not None:
            for result in scores:
                send(with_checked_view(result, about))
        elif task.fixed is not None:
            uncertain = problem._find(UncertainAnalysis) or problem
            assert isinstance(uncertain, UncertainAnalysis)
            send(uncertain.judge_in_draws(task.fixed, task.draws))
        elif study.optimizer and isinstance(problem, Problem):
            if task.prices and isinstance(problem, PathProblem):
                problem.start_from(dict(task.prices))
            optimise(problem, study.optimizer, context, about, send, task.only_final)
        else:
            send(with_checked_view(problem.result(), about))


def optimise(
    problem: Problem[Any],
    optimizer: Optimizer,
    context: Context,
    about: dict[str, str],
    send: Callable[[Message], None],
    only_final: bool = False,
) -> None:
    reported, seconds = None, 0.0  # the latest plan's verdict, and how long its result took
    sent_at = 0.0

    def send_best(search: Search, final: bool = False) -> None:
        nonlocal reported, seconds, sent_at
        if search.best is None:
            raise RunError(f"The optimizer '{optimizer.name}' offered no plan.")
        cost, bound, start = search.best.cost, search.lower_bound, time.monotonic()
        # The bound is then that of the plans which are charged no more than this one.
        cost, bound = (
            cost - search.best.charge,
            None if bound is None else bound - search.best.charge,
        )
        too_soon = seconds > _SLOW_S and start - sent_at < _SEARCH_PER_RESULT * seconds
        if too_soon and not final and reported and reported.feasible == search.best.feasible:
            return  # a plan is announced only with its result, which an interrupted run keeps
        # A better bound alone is not worth a slow result.
        if final or search.best is not reported or seconds < _QUICK_S:
            proof = search.conflict is not None, search.conflict or ()
            evidence = Evidence(
                bound, search.prices, search.evaluations, final, *proof, search.should_stop
            )
            outcome = {"status": search.status, "cost": cost, "lower_bound": bound}
            send(with_checked_view(problem.report(search.plan, evidence), about | outcome))
            sent_at = time.monotonic()
            reported, seconds = search.best, sent_at - start
        if not final:
            send(BetterPlan(cost=cost, feasible=search.best.feasible, lower_bound=bound))

    problem.prepare()
    search = Search(problem, context, optimizer, (lambda search: None) if only_final else send_best)
    optimizer.optimize(problem, search)
    if search.should_stop and search.status != "optimal" and not optimizer.first_feasible:
        context.warn("The search stopped at its limit; with more, it may find a better plan.")
    send_best(search, final=True)
