"""Runs the worked examples as a reader would, and puts their output and figures into the pages: `make manual`.

A page is its own script. It is read from top to bottom, in an empty folder:

- a csv block after "as `NAME`:" is saved under that name;
- a python block is run, and so is each `bayesrisk` line of an sh block, but for `simulate`, whose tables are
  measured by benchmarks/;
- from `<!-- output: Loads | Caution -->` to `<!-- end -->` go those paragraphs of the last command's output that begin
  with these words;
- the image after `<!-- figure: results/curve.png -->` is a copy of that file.

The prose between them is not generated. Read it again when the output changes.
"""

import contextlib
import io
import re
import shlex
import sys
import tempfile
import textwrap
from pathlib import Path
from typing import NamedTuple

import bayesrisk as br
from bayesrisk.cli.app import main as command_line

DOCS = Path(__file__).resolve().parent
PAGES = ("tutorial.md", "life-data.md", "whole-study.md", "terms.md", "paper.md", "planning.md")
WIDTH = 110

STEP = re.compile(
    r"as `(?P<file>\S+)`:\s+```csv\n(?P<table>.*?)```"
    r"|```sh\n(?P<shell>.*?)```"
    r"|```python\n(?P<python>.*?)```"
    r"|<!-- output: (?P<beginnings>[^\n]*) -->\n.*?<!-- end -->"
    r"|<!-- figure: (?P<figure>\S+) -->\s+!\[[^\]]*\]\((?P<image>\S+)\)",
    re.DOTALL,
)


class Page(NamedTuple):
    """A page with today's output, and its images by their paths from docs/."""

    text: str
    images: dict[str, bytes]


class Reader:
    """Follows the steps of one page, in the current folder."""

    def __init__(self) -> None:
        self.output = ""
        self.names: dict[str, object] = {}
        self.images: dict[str, bytes] = {}

    def follow(self, step: re.Match[str]) -> str:
        """Takes one step, and returns the text that stands for it in the page."""
        if step["file"]:
            Path(step["file"]).write_text(step["table"], encoding="utf-8")
        elif step["shell"]:
            for line in re.findall(r"^bayesrisk (?!simulate)(.*)", step["shell"].replace("\\\n", " "), re.MULTILINE):
                self.output = run_command(line)
        elif step["python"]:
            with contextlib.redirect_stdout(io.StringIO()):
                exec(step["python"], self.names)
        elif step["figure"]:
            self.images[step["image"]] = Path(step["figure"]).read_bytes()
        else:
            shown = excerpt(self.output, step["beginnings"].split(" | "))
            return f"<!-- output: {step['beginnings']} -->\n\n```text\n{shown}\n```\n\n<!-- end -->"
        return step[0]


def run_command(line: str) -> str:
    """Both streams of `bayesrisk LINE`. Without flags it must end with a suggestion, and otherwise succeed."""
    output = io.StringIO()
    status = 0
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        try:
            command_line(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
    expected = 0 if " --" in line else 2
    if status != expected:
        raise RuntimeError(f"bayesrisk {line} ended with status {status}:\n{output.getvalue()}")
    return output.getvalue()


def excerpt(output: str, beginnings: list[str]) -> str:
    """The paragraphs that begin with these words, with long lines wrapped as a terminal would."""
    paragraphs = output.strip("\n").split("\n\n")
    chosen = []
    for beginning in beginnings:
        found = [paragraph for paragraph in paragraphs if paragraph.lstrip().startswith(beginning)]
        if not found:
            raise LookupError(f"No paragraph begins with {beginning!r} in:\n{output}")
        chosen += found
    lines = "\n\n".join(chosen).splitlines()
    return "\n".join(textwrap.fill(line, WIDTH, break_on_hyphens=False) for line in lines)


def run_page(name: str) -> Page:
    """Runs a page in a temporary folder. Nothing in docs/ is changed."""
    reader = Reader()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        text = STEP.sub(reader.follow, (DOCS / name).read_text(encoding="utf-8"))
    return Page(text, reader.images)


def draw_leg_injuries() -> None:
    """The figure of the first page."""
    axes = br.fit(br.datasets.leg_injury()).plot()
    axes.set(xlabel="Relative Deformation Index of the car", ylabel="risk of leg injury, AIS ≥ 2")
    axes.figure.savefig(DOCS / "images" / "leg-injury.png", dpi=130)


def main(names: list[str]) -> None:
    """Rewrites the named pages; without names, all of them and the figure of the leg injuries."""
    for name in names or PAGES:
        page = run_page(name)
        (DOCS / name).write_text(page.text, encoding="utf-8")
        for path, content in page.images.items():
            (DOCS / path).write_bytes(content)
        print(f"Wrote {name}", flush=True)
    if not names:
        draw_leg_injuries()


if __name__ == "__main__":
    main(sys.argv[1:])
