"""What is made only when a plan is exported, so that no stored result is the larger for it."""

from pipeplan import Context, Fault, InputError, Result, View
from pipeplan.wording import some
from pipeplan_renewal.answers.works_list import works_list
from pipeplan_renewal.display.works_list import works_list_table
from pipeplan_renewal.inputs.assembly import register_of
from pipeplan_renewal.settings.renewal import RenewalSettings


def handover_of(study: RenewalSettings, result: Result, context: Context) -> Result:
    register = register_of(study, context)
    if lost := {work["pipe"] for work in result.rows("works")} - set(register.pipes.ids.tolist()):
        cause = f"the register, as it is now read, has no pipe {some(sorted(lost))}"
        raise InputError(Fault(cause, "Run the study again."))
    kinds = study.interventions.by_name().items()
    lays = {name: each.material for name, each in kinds if each.renews}
    rows = works_list(result, register, register.outline(study.network)[0], lays)
    view = View(tables=(works_list_table(rows, register.pipes.table),))
    return Result(view=view).model_copy(update={"works_list": rows})
