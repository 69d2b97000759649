"""The outline of any result."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from bayesrisk.output.fit_outline import fit_outline
from bayesrisk.output.outline import Outline, Picture, Section
from bayesrisk.output.study_outlines import comparison_outline, severities_outline, simulation_outline

_BUILDERS: dict[str, Callable[[Any], Outline]] = {
    "fit": fit_outline,
    "comparison": comparison_outline,
    "severities": severities_outline,
    "simulation": simulation_outline,
}


def whole_outline(result: Any, more: Sequence[Section] = ()) -> Outline:
    """`more` sections follow the headline."""
    outline = _BUILDERS[result._kind](result)
    return replace(outline, sections=[outline.sections[0], *more, *outline.sections[1:]])


def brief_outline(result: Any) -> Outline:
    """Without the pictures, and the sections that only the report has."""
    outline = whole_outline(result)
    sections = [
        Section(section.title, [block for block in section.blocks if not isinstance(block, Picture)])
        for section in outline.sections
        if section.in_brief
    ]
    return replace(outline, sections=sections)
