"""The parts of the report, in order."""

from pipeplan import Document
from pipeplan_renewal.report.assumptions import assumptions, method
from pipeplan_renewal.report.decision import first_page, headline
from pipeplan_renewal.report.funding import funding
from pipeplan_renewal.report.how_sure import how_sure
from pipeplan_renewal.report.network_today import network_today
from pipeplan_renewal.report.outlook import outlook
from pipeplan_renewal.report.programme import first_projects, programme, where
from pipeplan_renewal.report.subject import Subject

_PARTS = (
    network_today,
    outlook,
    funding,
    programme,
    where,
    first_projects,
    how_sure,
    assumptions,
    method,
)


def asset_management_plan(of: Subject) -> Document:
    return Document(
        about="Asset management plan",
        headline=headline(of),
        first_page=first_page(of),
        sections=tuple(part(of) for part in _PARTS),
    )
