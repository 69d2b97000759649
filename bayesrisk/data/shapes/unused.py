"""Columns that no flag named, but that would change the meaning of the rows.

A column that contradicts how the rows were read is refused. One that only may, as a column of counts or of unknown
words, gets a caution, since nothing but its name and its look speaks for that.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from bayesrisk._errors import Notice
from bayesrisk._shell import quoted
from bayesrisk._types import Array
from bayesrisk._words import counted, rows_named
from bayesrisk.data.faults import Checker
from bayesrisk.data.observations import EXACT, INJURED, INTERVAL, UNINJURED, kinds_of
from bayesrisk.data.outcomes import Kind, kind_of, word_of
from bayesrisk.data.roles.evidence import (
    Evidence,
    counts_failures,
    counts_specimens,
    counts_survivors,
    holds_kinds,
    is_yes_no,
    may_count,
    may_hold_outcomes,
    survivor_words,
)
from bayesrisk.data.roles.names import Hint
from bayesrisk.data.roles.profile import Profile, profiles_of
from bayesrisk.data.shapes.columns import SHAPES, Bounds, Columns

# How a row of each kind cannot have been read. A failure may pass for uninjured: it may be of another mode.
_CONTRADICTED_BY = {
    Kind.RIGHT: (INJURED, EXACT, INTERVAL),
    Kind.LEFT: (EXACT, INTERVAL),
    Kind.INTERVAL: (EXACT,),
    Kind.EXACT: (INJURED, INTERVAL),
}
_MOST_CLASSES = 1000


class Finding(NamedTuple):
    """What an unused column calls for: a refusal with this message, or else this caution."""

    column: str
    refusal: str | None = None
    caution: Notice | None = None


def unused_columns(checker: Checker, columns: Columns, bounds: Bounds, used: Collection[str]) -> Iterator[Finding]:
    table = checker.table
    if columns.injured or columns.grades:  # the counts are in use, and a row has both outcomes
        return
    read_as = np.full(len(table), -1)
    read_as[bounds.position] = kinds_of(bounds.lower, bounds.upper)
    is_all_exact = any(notice.code == "all-exact" for notice in bounds.notices)
    has_outcome = bool(columns.named("outcome", "event", "censored", "kind", "severity"))
    # One column as both bounds is the way to insist that every load is exact.
    insists = columns.lower is not None and table.name(columns.lower) == table.name(str(columns.upper))
    lacks_survivors = not (has_outcome or insists or np.any(read_as == UNINJURED))
    for profile in profiles_of(table, checker.considered, skipped=used):
        refusal = None
        if holds_kinds(profile) and not (insists or columns.kind or columns.exact):
            refusal = _against_kinds(checker, columns, profile, read_as)
        elif is_all_exact and may_hold_outcomes(profile) is Evidence.STRONG:
            refusal = _beside_load_alone(table.name(str(columns.load)), profile.name)
        elif not (has_outcome or insists):
            refusal = _against_survivors(checker, columns, profile, read_as)
        if refusal:
            yield Finding(profile.name, refusal=refusal)
        elif caution := _unused_count(columns, profile, bounds, is_all_exact):
            yield Finding(profile.name, caution=caution)
        elif (is_all_exact and may_hold_outcomes(profile)) or (lacks_survivors and _codes_outcomes(profile)):
            yield Finding(profile.name, caution=_perhaps_outcomes(profile))


def _against_kinds(checker: Checker, columns: Columns, profile: Profile, read_as: Array) -> str | None:
    codes, cells = checker.table.distinct(profile.name)
    kinds = np.array([kind_of(word_of(cell)) for cell in cells], dtype=object)[codes]
    wrong = np.zeros(len(read_as), dtype=bool)
    for kind, readings in _CONTRADICTED_BY.items():
        wrong |= (kinds == kind) & np.isin(read_as, readings)
    if not columns.named("outcome", "event", "censored", "severity"):
        wrong |= ((kinds == Kind.LEFT) | (kinds == Kind.EXACT) | (kinds == Kind.FAILURE)) & (read_as == UNINJURED)
    if not wrong.any():
        return None
    flag = f"--kind {quoted(profile.name)}"
    remedy = f"Add {flag}"
    if columns.severity:
        remedy = f"Add --exact {quoted(profile.name)}"
    elif replaced := columns.given & {"outcome", "event", "censored"}:
        remedy = f"Give {flag} in place of --{replaced.pop()}"
    return (
        f"Column {profile.name!r} names kinds of censoring, and without it {rows_named(np.flatnonzero(wrong) + 1)} "
        f"would be read as another kind. {remedy}. {_or_ignore(profile.name)}"
    )


def _against_survivors(checker: Checker, columns: Columns, profile: Profile, read_as: Array) -> str | None:
    """Bounds, or marks in the cells, that injure a specimen which another column calls a survivor."""
    words = survivor_words(profile)
    if not words:
        return None
    codes, cells = checker.table.distinct(profile.name)
    survived = np.array([word_of(cell) in words for cell in cells], dtype=bool)[codes]
    wrong = survived & np.isin(read_as, _CONTRADICTED_BY[Kind.RIGHT])
    if not wrong.any():
        return None
    flag = "--kind" if columns.lower else "--event"
    return (
        f"Column {profile.name!r} tells of survivors in {rows_named(np.flatnonzero(wrong) + 1)}, which without it "
        f"would be read as injured. Add {flag} {quoted(profile.name)}. {_or_ignore(profile.name)}"
    )


def _beside_load_alone(load: str, column: str) -> str:
    name = quoted(column)
    return (
        f"--load alone reads every value of {load!r} as an exact threshold, but {column!r} may hold outcomes. "
        f"If so, add --event {name} (a failure's load is where it failed), --outcome {name} (it was injured at or "
        f"below its load), or another of these:\n{SHAPES}\n{_or_ignore(column)}"
    )


def _codes_outcomes(profile: Profile) -> bool:
    """Whether it is a status in numbers or in yes and no, whose meaning only its owner knows."""
    is_named = profile.hints_at(Hint.CENSORING, Hint.SURVIVED, Hint.OUTCOME)
    is_coded = is_yes_no(profile) or (len(profile.numbers) > 0 and np.isin(profile.numbers, range(-1, 4)).all())
    return bool(is_named and is_coded and len(profile.words) > 1)


def _perhaps_outcomes(profile: Profile) -> Notice:
    message = (
        f"No specimen was read as a survivor, but column {profile.name!r} ({', '.join(profile.examples)}) "
        f"may say that some are. If so, the curve is wrong: name the outcome. {_or_ignore(profile.name)}"
    )
    return Notice("maybe-censored", message)


def _or_ignore(column: str) -> str:
    return f"If the column means something else, add --ignore {quoted(column)}."


def _unused_count(columns: Columns, profile: Profile, bounds: Bounds, is_all_exact: bool) -> Notice | None:
    if profile.values is None or columns.subject:
        return None
    total = counted(float(np.nansum(profile.values)), "specimen")
    if counts_survivors(profile) and not columns.named("outcome", "event", "censored", "kind", "severity"):
        message = (
            f"Column {profile.name!r} seems to count survivors, {total} in all, and was not used. "
            "If it does, the curve is wrong: give the survivors rows of their own."
        )
        return Notice("count-unused", message)
    if columns.count or np.all(profile.numbers == 1):
        return None
    looks_counted = may_count(profile) and (_has_few_large(profile.numbers) or _is_frequency_table(bounds))
    if not (counts_specimens(profile) or looks_counted or (is_all_exact and counts_failures(profile))):
        return None
    message = (
        f"Column {profile.name!r} looks like a count, but each row was read as one specimen. "
        f"If the rows stand for {total}, the curve is wrong: add --count {quoted(profile.name)}. "
        f"{_or_ignore(profile.name)}"
    )
    return Notice("count-unused", message)


def _has_few_large(numbers: Array) -> bool:
    """As where a few units fail at each inspection, and hundreds survive the last."""
    return bool(1 <= np.median(numbers) <= 10 and numbers.max() >= 30 * np.median(numbers))


def _is_frequency_table(bounds: Bounds) -> bool:
    """Whether no two rows are alike, though most loads occur twice: as adjoining bins, or with each outcome."""
    if not 3 <= len(bounds.lower) <= _MOST_CLASSES:
        return False
    if len(set(zip(bounds.lower, bounds.upper, strict=True))) < len(bounds.lower):
        return False
    loads = np.concatenate([bounds.lower, bounds.upper[bounds.upper != bounds.lower]])
    times = np.unique(loads[np.isfinite(loads)], return_counts=True)[1]
    return len(times) > 1 and np.mean(times > 1) >= 0.6
