"""An outline as text, for a terminal or for `repr`. By default it fits about one screen of 80 columns."""

import io
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from bayesrisk._errors import Notice
from bayesrisk._words import counted
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.output.blocks import Code, Depth, Grid, Outline, Picture, Section
from bayesrisk.output.outlines import outline_and_more
from bayesrisk.output.subjects import Subject

_WIDTHS = {Depth.BRIEF: 80, Depth.VERBOSE: 110}


def console_for(depth: Depth = Depth.VERBOSE, stderr: bool = False) -> Console:
    """User text is never read as markup. Output to a file or a pipe has the same width everywhere."""
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    console.width = min(console.width, _WIDTHS[Depth.VERBOSE]) if console.is_terminal else _WIDTHS[depth]
    return console


def print_section(console: Console, section: Section) -> None:
    console.print(Text(f"\n{section.title}", "bold"))
    for block in section.blocks:
        if isinstance(block, Grid):
            table = Table(box=box.SIMPLE_HEAD, show_edge=False, show_header=bool(block.header), collapse_padding=True)
            for at in range(len(block.rows[0]) if block.rows else 0):
                heading = block.header[at] if block.header else ""
                table.add_column(Text(heading), justify="left" if at < block.labels else "right", overflow="fold")
            for row in block.rows:
                table.add_row(*map(Text, row))
            console.print(table)
        elif not isinstance(block, Picture):
            console.print(Text(block.text if isinstance(block, Code) else block))


def print_warnings(console: Console, warnings: Iterable[Notice], wrap: bool = True) -> None:
    for each in warnings:
        heading = ("Caution: ", "bold yellow") if each.is_caution else ("Note: ", "dim")
        console.print(Text.assemble(heading, each.message), soft_wrap=not wrap)


def print_result(
    console: Console,
    errors: Console,
    subject: Subject,
    depth: Depth,
    how_to_see_more: str,
    more: Sequence[Section] = (),
) -> None:
    """Warnings go to `errors`, but a failed sampler is also said before all else."""
    outline, more = outline_and_more(subject, more, depth)
    failed = [each for each in outline.warnings if each.code == "sampler-failed"]
    print_warnings(console, failed)
    console.print(
        Text.assemble(
            (outline.title, "bold"), f": {outline.subtitle}" if _is_short(outline) else f"\n{outline.subtitle}"
        )
    )
    if outline.answer:
        console.print(Text(f"\n{outline.answer}"))
    for section in [*outline.sections, *(each for each in more if each.blocks)]:
        print_section(console, section)
    shown = outline.cautions if depth is Depth.BRIEF else outline.warnings
    shown = [each for each in shown if errors is not console or each not in failed]
    errors.line(bool(shown))
    print_warnings(errors, shown)
    if depth is Depth.BRIEF and (folded := _folded(subject, outline)):
        console.print(Text(f"\n{folded}: {how_to_see_more}", "dim"))


def _is_short(outline: Outline) -> bool:
    fits_a_line = len(outline.title) + len(outline.subtitle) < _WIDTHS[Depth.BRIEF] - 2
    return fits_a_line and not outline.title.endswith("?")


def _folded(subject: Subject, outline: Outline) -> str | None:
    """What the brief text leaves out."""
    notes = counted(len(outline.notes), "note") if outline.notes else None
    if isinstance(subject, Analysis):
        return f"Parameters, influence{f' and {notes}' if notes else ' and more'}"
    if outline.answer:
        return f"More detail{f' and {notes}' if notes else ''}"
    return notes


def as_text(subject: Subject, depth: Depth) -> str:
    text = io.StringIO()
    console = Console(file=text, width=_WIDTHS[depth], color_system=None, force_jupyter=False, highlight=False)
    print_result(console, console, subject, depth, "print(result.details())")
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
