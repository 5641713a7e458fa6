"""What a stored plan would become with another budget or other targets, without planning it."""

from dataclasses import replace
from functools import cached_property

from pipeplan import Context, Result, View
from pipeplan_renewal.display.what_if import Outline, estimate_view
from pipeplan_renewal.inputs.targets import with_limits_of
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.planning.what_if.estimator import Estimate, Estimator
from pipeplan_renewal.settings.renewal import RenewalSettings


class WhatIf:
    def __init__(self, study: RenewalSettings, model: RenewalModel, context: Context) -> None:
        self._study, self._model, self._registry = study, model, context.registry
        self._estimator = Estimator(model, study.projects.split_dear_mains, context)

    def view(self, result: Result, changed: RenewalSettings) -> View:
        study, model = self._study, self._model
        if (changed.money.budget, changed.targets) == (study.money.budget, study.targets):
            estimate = self._unchanged
            if not result.violations:  # the stored plan shows that they can be kept
                estimate = replace(estimate, missed=[])
        else:
            context = Context(registry=self._registry)
            limited = with_limits_of(changed, model, context)
            context.stop_on_faults()
            estimate = self._estimator.estimate(limited)
        if result.cost is not None and result.lower_bound is not None:
            # The estimate errs much the same way at every setting, and here the error is known.
            error = 0 if self._unchanged.missed else self._unchanged.cost - result.cost
            estimate = replace(estimate, cost=estimate.cost - error)
        return estimate_view(estimate, Outline.of(result), model, study.limits.on_pressure)

    @cached_property
    def _unchanged(self) -> Estimate:
        return self._estimator.estimate(self._model)
