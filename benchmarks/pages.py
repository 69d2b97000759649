"""Puts measured tables into the pages under docs/, between their markers."""

import re
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"


def markdown(lines):
    lines = list(lines)
    rows = [list(lines[0]), ["---"] * len(lines[0]), *(line.values() for line in lines)]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)


def replace_block(page, name, text):
    print(f"\n{text}\n", flush=True)
    path = DOCS / page
    block = re.compile(rf"(<!-- measured: {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    content, found = block.subn(lambda match: f"{match[1]}\n{text}\n\n{match[2]}", path.read_text(encoding="utf-8"))
    if not found:
        raise LookupError(f"{page} has no marker for {name}")
    path.write_text(content, encoding="utf-8")
