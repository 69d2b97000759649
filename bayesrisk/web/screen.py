"""What the page shows before any fit: the table as it is read, the controls that apply, and what is left to say."""

from typing import Any

from bayesrisk.web.fields import Field, Step
from bayesrisk.web.guesses import start_for
from bayesrisk.web.roles import ROLES, columns_with
from bayesrisk.web.settings import Settings
from bayesrisk.web.wording import as_html


def screen_of(settings: Settings) -> dict[str, Any]:
    """Every message in it is HTML. Faults come before questions, and a `summary` means that the table can be fitted."""
    preview, (readings, question) = settings.preview, settings.readings
    rows = [
        {**row, "faults": {at: as_html(fault, settings) for at, fault in row["faults"].items()}}
        for row in preview["rows"]
    ]
    bad_cells = sum(at < len(preview["columns"]) for row in preview["rows"] for at in row["faults"])
    problem = preview["error"]
    if bad_cells:
        problem = "Mend the marked cell below." if bad_cells == 1 else "Mend the marked cells below."
    messages = {"problem": problem, "question": None if problem else question, "summary": preview["summary"]}
    return {
        "columns": preview["columns"],
        "rows": rows,
        "total_rows": preview["total_rows"],
        **{name: text and as_html(text, settings) for name, text in messages.items()},
        "warnings": [as_html(text, settings) for text in preview["warnings"]],
        "notes": [as_html(text, settings) for text in preview["notes"]],
        "asks_design": bool(readings and columns_with(settings.roles, "result") and (settings.design or not bad_cells)),
        "roles": [name for name, role in ROLES.items() if all(map(settings.suits, role.gives))],
        "controls": [_control(each, settings) for each in settings.offered],
        "views": settings.views,
        "view": settings.view,
    }


def _control(field: Field, settings: Settings) -> dict[str, Any]:
    """A choice lists those options that go with the other settings, and the one that is chosen."""
    value = settings.value(field)
    options = {option: title for option, title in field.options.items() if settings.suits(field.keyword, option)}
    if field.options and isinstance(value, str) and value not in options:
        options[value] = field.options.get(value, value)
    return {
        "name": field.name,
        "label": field.label,
        "widget": field.kind.widget,
        "place": field.place,
        "of_file": field.step is Step.FILE,
        "value": value,
        "options": list(options.items()),
        "placeholder": field.placeholder or field.initial,
        "hint": field.hint,
    }


def start_of(settings: Settings) -> dict[str, Any]:
    """The choices to start from. `guess` is HTML, or None where nothing needs confirming."""
    start = start_for(settings)
    guess = f"This reading is a guess, since {'; and '.join(start.doubts)}."
    # The remedies are changes of these choices.
    started = Settings(settings.upload, start.roles, start.design, {**settings.typed, **start.values}, "curve")
    return {
        "roles": list(start.roles.items()),
        "design": start.design,
        "values": list(start.values.items()),
        "guess": as_html(guess, started) if start.doubts else None,
        "obstacles": [as_html(note, started) for note in start.notes],
    }
