"""Names the limits that a proof of infeasibility rests on."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from pipeplan_renewal.answers.result import Conflict
from pipeplan_renewal.model.limits import BUDGET
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.ruled_out import ruled_out


def conflict_of(model: RenewalModel, rows: Sequence[Hashable]) -> Iterator[Conflict]:
    def conflict(key: str, years: list[int]) -> Conflict:
        first, last = model.calendar[min(years)], model.calendar[max(years)]
        return Conflict(limit=key, first_year=first, last_year=last)

    keys = set(rows)
    if not keys:
        return
    barring = ruled_out(model).keys() - ([] if model.dear_mains().any() else [BUDGET])
    for target in model.limits:
        held = np.argwhere(target.holds).tolist()
        years = [year for zone, year in held if target.row_key(zone, year) in keys]
        if not years and target.key in barring:
            years = [year for _, year in held]  # it rules out some works altogether
        if years:
            yield conflict(target.key, years)
    must, committed = ~model.choices.first[:, 0], model.choices.committed
    for key, pipes in (("controls.committed", committed), ("limits.must_renew", must & ~committed)):
        if pipes.any():
            options = np.flatnonzero(model.choices.first[pipes, 1:].any(axis=0))
            yield conflict(key, (options % model.years).tolist())
