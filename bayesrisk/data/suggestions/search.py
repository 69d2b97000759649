"""`bayesrisk.suggest`: from a file to the ways to read it, over all its sheets."""

import io
from dataclasses import replace
from typing import Any

from bayesrisk._errors import InputError
from bayesrisk._words import listed
from bayesrisk.data.files.sources import Source, open_table, path_of
from bayesrisk.data.files.workbooks import SeveralSheetsError
from bayesrisk.data.shapes.where import Where, conditions_of
from bayesrisk.data.suggestions.offers import suggestions_for
from bayesrisk.data.suggestions.results import Suggestions

_MOST_SHEETS = 10


def suggest(
    source: Source,
    *,
    where: Where | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
) -> Suggestions:
    """Suggest how to read a table, from its columns' names and values together.

    Each suggestion was tried, and reads without error once any `bad_cells` are mended. Whether it is right may depend
    on how the tests were run: its `when` says what decides, and `sure` whether the table shows that. Where the table
    is unclear there is no suggestion, and the notes say why.

    Parameters
    ----------
    source : path, file or DataFrame
        The table, as for `read`.
    where : mapping, str or list of str, optional
        Judge only the rows with these values, as for `read`.
    sheet : str or int, optional
        A workbook's sheet. By default each visible one is looked at.
    decimal : {".", ","}, optional
        The decimal mark. Where the file leaves it open, both are offered.
    encoding : str, optional
        The text's encoding, such as "cp1250".
    header_row : int, optional
        The header's line in the file or the sheet, counted from 1. With 0 there is none, and the columns are called
        column1, column2 and so on. By default it is found.

    Returns
    -------
    Suggestions
        The columns with their likely roles, and the readings, the likeliest first.

    Raises
    ------
    InputError
        If the source holds no table.

    Examples
    --------
    >>> import bayesrisk as br
    >>> table = br.datasets.motorettes()
    >>> first = br.suggest(table).suggestions[0]
    >>> first.flags
    ['--load', 'hours', '--event', 'failed', '--count', 'units']
    >>> br.read(table, **first.arguments).specimens
    40
    """
    conditions = conditions_of(where)

    def on_sheet(content: Source, title: str | int | None) -> Suggestions:
        file: dict[str, Any] = {"sheet": title, "decimal": decimal, "encoding": encoding, "header_row": header_row}
        table = open_table(content, **file)
        given = {"where": list(map(str, conditions)) or None, **file}
        given = {name: value for name, value in given.items() if value is not None}
        return suggestions_for(table, path_of(source), given)

    try:
        return on_sheet(source, sheet)
    except SeveralSheetsError as several:
        found = {}
        for title in several.titles[:_MOST_SHEETS]:
            try:
                found[title] = on_sheet(io.BytesIO(several.content), title)
            except InputError:  # a sheet of notes or charts
                continue
        if not found:
            raise
        return _best_sheet(found, several.titles)


def _best_sheet(found: dict[str, Suggestions], titles: list[str]) -> Suggestions:
    """The first sheet that reads with outcomes, or else at all."""

    def merit(title: str) -> tuple[bool, bool]:
        suggestions = found[title].suggestions
        has_outcomes = any(each.counts["exact"] < each.counts["specimens"] for each in suggestions)
        return has_outcomes, bool(suggestions)

    best = max(found, key=merit)
    others = listed(repr(title) for title in titles if title != best)
    note = f"This is the sheet {best!r}. The workbook also has {others}; choose with --sheet."
    return replace(found[best], notes=[note, *found[best].notes])
