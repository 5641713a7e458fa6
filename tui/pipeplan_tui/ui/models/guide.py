"""The steps that lead from a new study's files to its first run."""

from pipeplan_tui.ui.models.study_file import StudyFile

QUALITY = "data_quality"
_ASKED = {
    "horizon": "Which years does the plan cover?",
    "money": "These figures are placeholders: put in your own.",
    "costs": "These prices are placeholders: put in your own.",
    "service_life": "These lives are placeholders: put in your own.",
    "limits": "Set the pressure to hold.",
    "targets": "What must the plan achieve?",
    "draft": "Choose no, if the figures are now your own.",
}


def steps_of(file: StudyFile) -> dict[str, str]:
    """What to ask in each section, in order."""
    fields = file.fields()
    steps = {f.key[0]: "Confirm which column is which." for f in fields if f.form == "column"}
    sections = {field.key[0] for field in fields} if file.is_draft else set()
    steps |= {name: asked for name, asked in _ASKED.items() if name in sections}
    if not file.get(("network",)):
        steps.pop("limits", None)
    if "costs" in steps and file.get(("costs", "file")):
        steps["costs"] = "Prices are from your file. Check the rest."
    return steps | {QUALITY: "See what was found in your data."}
