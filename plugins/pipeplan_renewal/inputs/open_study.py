"""A study with its files read, which all its features share."""

from dataclasses import dataclass

from pipeplan import Context, Register
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure
from pipeplan_renewal.settings.renewal import RenewalSettings


@dataclass(frozen=True)
class OpenStudy:
    settings: RenewalSettings
    register: Register
    model: RenewalModel
    pressure: Pressure | None
    context: Context
