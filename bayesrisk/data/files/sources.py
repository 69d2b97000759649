"""Where a table comes from: a path, standard input, an open file or a DataFrame."""

import codecs
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from bayesrisk import _limits
from bayesrisk._arguments import whole_number
from bayesrisk._errors import InputError
from bayesrisk.data.files.frames import Frame, from_frame
from bayesrisk.data.files.text import from_text
from bayesrisk.data.files.workbooks import from_workbook, is_workbook
from bayesrisk.data.table import Table, check_size

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Frame | IO[Any]

# The arguments that say how a source is opened.
FILE_ARGUMENTS = ("sheet", "decimal", "encoding", "header_row")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp949", "mac_roman", "cp850")


class NamedBytes(io.BytesIO):
    """A file's content, with the name that messages and commands are to call it by. No path is opened."""

    def __init__(self, content: bytes, name: str) -> None:
        super().__init__(content)
        self.name = name


def open_table(
    source: Source,
    wanted: Sequence[str] = (),
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
) -> Table:
    """The table in `source`. The `wanted` column names help to find its header."""
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal is {decimal!r}. Give '.' or ','.")
    if header_row is not None:
        header_row = whole_number(header_row, "--header-row", 0, _limits.ROWS)
    if isinstance(source, pd.DataFrame | Frame):
        if header_row is not None:
            raise InputError("A DataFrame has its columns' names already. Leave out header_row.")
        return from_frame(source, decimal)
    name, content = _read_bytes(source)
    if is_workbook(content):
        return from_workbook(name, content, wanted, sheet, decimal, header_row)
    if sheet is not None:
        raise InputError(f"{name} is a text file and has no sheets. Leave out --sheet.")
    text, notes = _decode(name, content, encoding, wanted)
    return from_text(name, text, wanted, decimal, header_row, notes)


def path_of(source: Source) -> str:
    """What stands for the source in a command."""
    if isinstance(source, NamedBytes):
        return source.name
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "FILE"


def _read_bytes(source: Any) -> tuple[str, bytes]:
    if isinstance(source, str) and source == "-":
        name, content = "standard input", sys.stdin.buffer.read(_limits.BYTES + 1)
    elif hasattr(source, "read"):
        name, content = source.name if isinstance(source, NamedBytes) else "the table", source.read(_limits.BYTES + 1)
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        name = path.name
        try:
            check_size(name, path.stat().st_size)
            with path.open("rb") as file:
                content = file.read(_limits.BYTES + 1)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Check the file's path.") from None
    else:
        raise InputError(
            f"Cannot read a {type(source).__name__}. "
            "Give a file's path, or a DataFrame of pandas or polars (collect a lazy one first)."
        )
    check_size(name, len(content))
    return name, content.encode() if isinstance(content, str) else content


def _decode(name: str, content: bytes, encoding: str | None, wanted: Sequence[str]) -> tuple[str, list[str]]:
    notes: list[str] = []
    encoding = encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"--encoding {encoding} is not known. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{name} is not {encoding} text ({error}). Give the right --encoding.") from None
        text, page = _decode_code_page(content, wanted)
        notes.append(f"The file is not UTF-8; it was read as {page}. If names look wrong, give --encoding.")
    if "\x00" in text or _is_full_of_control_codes(text[:2000]):
        raise InputError(f"{name} is neither text nor a workbook. Save it as CSV or xlsx, or give --encoding.")
    return text.lstrip("\ufeff").rstrip("\x1a"), notes


def _is_full_of_control_codes(text: str) -> bool:
    """As when a binary file passes for UTF-16."""
    return sum(letter < "\t" for letter in text) > len(text) / 4


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def _decode_code_page(content: bytes, wanted: Sequence[str]) -> tuple[str, str]:
    """Digits are the same in every code page, so the choice affects names only: take one that shows ours."""
    names = [name.casefold() for name in wanted if not name.isascii()]
    for page in _CODE_PAGES:
        head = content[:100_000].decode(page, errors="replace").casefold()
        if all(name in head for name in names):
            break
    else:
        page = _CODE_PAGES[0]
    try:
        return content.decode(page), page
    except UnicodeError:
        return content.decode("latin-1"), "latin-1"
