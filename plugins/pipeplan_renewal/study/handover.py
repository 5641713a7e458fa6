"""What is made only when a plan is exported, so that no stored result is the larger for it."""

from pydantic import ValidationError

from pipeplan import Context, Document, Dossier, Fault, InputError, Register, Result, View
from pipeplan.wording import some
from pipeplan_renewal.answers.result import RenewalResult
from pipeplan_renewal.answers.stored_plan import changed_since, stored_paths
from pipeplan_renewal.features.funding.section import funding, the_cut
from pipeplan_renewal.features.hindsight.view import Hindsight
from pipeplan_renewal.features.uncertainty.section import how_sure
from pipeplan_renewal.features.uncertainty.trials import UncertainInputs
from pipeplan_renewal.features.works_list import works_list, works_list_table
from pipeplan_renewal.inputs.assembly import model_of, register_of
from pipeplan_renewal.inputs.open_study import OpenStudy
from pipeplan_renewal.inputs.places import place_columns, places_in
from pipeplan_renewal.report.assumptions import assumptions, method
from pipeplan_renewal.report.decision import first_page, headline
from pipeplan_renewal.report.measures import Measures
from pipeplan_renewal.report.network_today import network_today
from pipeplan_renewal.report.outlook import outlook
from pipeplan_renewal.report.programme import first_projects, programme, where
from pipeplan_renewal.report.reported_plan import ReportedPlan
from pipeplan_renewal.settings.renewal import RenewalSettings

_SECTIONS = (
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


def handover_of(study: RenewalSettings, result: Result, context: Context) -> Result:
    register = _register_of(study, result, context)
    kinds = study.interventions.by_name().items()
    lays = {name: each.material for name, each in kinds if each.renews}
    places = _places(study, register, context)
    rows = works_list(result, register, places, register.outline(study.network)[0], lays)
    view = View(tables=(works_list_table(rows, register.pipes.table),))
    return Result(view=view).model_copy(update={"works_list": rows})


def document_of(study: RenewalSettings, dossier: Dossier, context: Context) -> Document | None:
    """None for a scored programme, and for a run of a release that stored less."""
    stored = dossier.result
    fields = {name: value for name, value in stored if name != "pipes"}
    if "programme" in fields:
        return None
    try:
        result = RenewalResult.model_validate(fields | {"pipes": ()})
    except ValidationError:
        return None
    register = _register_of(study, stored, context)
    model = model_of(study, register, context)
    if changed := changed_since(model, stored):
        raise InputError(Fault(changed, "Run the study again."))
    uncertain = UncertainInputs(OpenStudy(study, register, model, None, context))
    repair_price = study.costs.prices(model.pipes, context).repair_per_break
    plan = ReportedPlan(
        study=study,
        model=model,
        result=result,
        likely=result.likely or uncertain.likely(stored_paths(model, stored)),
        repair_price=repair_price * study.scenario.break_cost_factor,
        measures=Measures(us=dossier.units == "us"),
        funding=dossier.funding,
        uncertainty=dossier.uncertainty,
    )
    sections = [section(plan) for section in _SECTIONS]
    if dossier.hindsight and (hindsight := Hindsight.stored_in(dossier.hindsight)):
        looking_back = hindsight.section(plan.measures, dossier.hindsight)
        if study.hindsight_since:  # nobody is asked to approve a plan for the past
            return Document(
                about="Hindsight",
                headline=hindsight.headline,
                first_page=looking_back.model_copy(update={"title": "", "paragraphs": ()}),
                sections=tuple(
                    section(plan) for section in (programme, where, assumptions, method)
                ),
            )
        sections.insert(_SECTIONS.index(how_sure) + 1, looking_back)
    return Document(
        about="Asset management plan",
        headline=headline(plan),
        first_page=first_page(plan, the_cut(plan)),
        sections=tuple(sections),
    )


def _places(study: RenewalSettings, register: Register, context: Context) -> dict[str, list[str]]:
    columns = place_columns(register.pipes.table).items()
    return {place: places_in(column, register.pipes, study, context) for place, column in columns}


def _register_of(study: RenewalSettings, result: Result, context: Context) -> Register:
    register = register_of(study, context)
    if lost := {work["pipe"] for work in result.rows("works")} - set(register.pipes.ids.tolist()):
        cause = f"the register, as it is now read, has no pipe {some(sorted(lost))}"
        raise InputError(Fault(cause, "Run the study again."))
    return register
