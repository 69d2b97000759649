"""An outline as text, for a terminal or for `repr`."""

import io
from collections.abc import Iterable, Mapping

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from bayesrisk.output.blocks import Code, Grid, Outline, Picture, Section
from bayesrisk.output.outlines import brief_outline
from bayesrisk.output.subjects import Subject

_WIDTH = 110


def console_for(stderr: bool = False) -> Console:
    """User text is never read as markup. Output to a file or a pipe gets room for whole numbers."""
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _WIDTH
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


def print_outline(console: Console, outline: Outline) -> None:
    """Without the warnings, except that a failed sampler is said first."""
    print_warnings(console, [each for each in outline.warnings if each["code"] == "sampler-failed"])
    console.print(Text(outline.title, "bold"), Text(outline.subtitle), sep="\n")
    for section in outline.sections:
        print_section(console, section)


def print_warnings(console: Console, warnings: Iterable[Mapping[str, str]]) -> None:
    for each in warnings:
        console.print(Text.assemble(("Warning: ", "bold yellow"), each["message"]), soft_wrap=not console.is_terminal)


def as_text(subject: Subject) -> str:
    outline = brief_outline(subject)
    text = io.StringIO()
    console = Console(file=text, width=_WIDTH, color_system=None, force_jupyter=False, highlight=False)
    print_outline(console, outline)
    console.line(bool(outline.warnings))
    print_warnings(console, [each for each in outline.warnings if each["code"] != "sampler-failed"])
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
