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
from bayesrisk._words import listed, rows_named
from bayesrisk.data.faults import Checker
from bayesrisk.data.observations import EXACT, INJURED, INTERVAL, KINDS, UNINJURED, kinds_of, loads_of
from bayesrisk.data.outcomes import Kind, kind_of, word_of
from bayesrisk.data.roles.evidence import (
    MEASURE_HINTS,
    Evidence,
    below_limit_word,
    counts_specimens,
    holds_kinds,
    is_descriptive,
    is_yes_no,
    may_hold_outcomes,
    numbers_rows,
    survivor_words,
    word_at_limits,
)
from bayesrisk.data.roles.names import Hint, hints_of, names_a_thing, words_in
from bayesrisk.data.roles.patterns import (
    MOST_LEVELS,
    chance_of_keeping_below,
    decides,
    has_few_levels,
    is_in_steps,
    is_restated,
    stopped_at,
)
from bayesrisk.data.roles.profile import Profile, profiles_of
from bayesrisk.data.shapes.bounds import stopped_tests
from bayesrisk.data.shapes.columns import SHAPES, Bounds, Columns, or_ignore
from bayesrisk.data.shapes.counts import unused_count

# How a row of each kind cannot have been read. A failure may pass for uninjured: it may be of another mode.
_CONTRADICTED_BY = {
    Kind.RIGHT: (INJURED, EXACT, INTERVAL),
    Kind.LEFT: (EXACT, INTERVAL),
    Kind.INTERVAL: (EXACT,),
    Kind.EXACT: (INJURED, INTERVAL),
}
# How seldom chance must keep a column below the loads: any column, and one that is called a time or an age.
_SELDOM, _SELDOM_FOR_A_TIME = 0.001, 0.05


class Finding(NamedTuple):
    """What an unused column calls for: a refusal with this message, or else this caution."""

    column: str
    refusal: str | None = None
    caution: Notice | None = None


def unused_columns(checker: Checker, columns: Columns, bounds: Bounds, used: Collection[str]) -> Iterator[Finding]:
    table = checker.table
    profiles = list(profiles_of(table, checker.considered, skipped=used))
    if columns.injured or columns.grades:  # the counts are in use, and a row has both outcomes
        for profile in profiles:
            if caution := _unused_entry(checker, columns, profile, bounds):
                yield Finding(profile.name, caution=caution)
        return
    read_as = np.full(len(table), -1)
    read_as[bounds.position] = kinds_of(bounds.lower, bounds.upper)
    has_outcome = bool(columns.named("outcome", "event", "censored", "kind", "severity"))
    # One column as both bounds is the way to insist that every load is exact.
    insists = columns.lower is not None and table.name(columns.lower) == table.name(str(columns.upper))
    is_settled = has_outcome or insists
    for profile in profiles:
        refusal = None
        if holds_kinds(profile) and not (insists or columns.kind or columns.exact):
            refusal = _against_kinds(checker, columns, profile, read_as)
        elif bounds.is_all_exact and may_hold_outcomes(profile) is Evidence.STRONG:
            refusal = _beside_load_alone(table.name(str(columns.load)), profile.name)
        elif not is_settled:
            refusal = _against_survivors(checker, columns, profile, read_as)
        caution = (
            (None if is_settled else _below_limit(checker, columns, profile, bounds))
            or (None if is_settled else _coded_kinds(profile, read_as[checker.considered], columns))
            or _unused_entry(checker, columns, profile, bounds)
            or unused_count(checker, columns, profile, profiles, bounds)
            or (None if is_settled else _perhaps_outcomes(profile, read_as[checker.considered], bounds))
        )
        if refusal or caution:
            yield Finding(profile.name, refusal, None if refusal else caution)


def may_hide_survivors(checker: Checker, bounds: Bounds, known: Collection[str]) -> bool:
    """Whether there is cause to doubt that every load is exact: they are tied, or a column of codes is unexplained."""
    if stopped_tests(bounds.lower) or is_in_steps(bounds.lower, bounds.count):
        return True
    others = profiles_of(checker.table, checker.considered, skipped=known)
    return any(
        1 < len(other.words) + bool(other.empty) <= MOST_LEVELS and other.words.total() + other.empty > len(other.words)
        for other in others
        if not is_descriptive(other) and not other.hints_at(*MEASURE_HINTS, Hint.MODE)
    )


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
        f"would be read as another kind. {remedy}. {or_ignore(profile.name)}"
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
        f"would be read as injured. Add {flag} {quoted(profile.name)}. {or_ignore(profile.name)}"
    )


def _beside_load_alone(load: str, column: str) -> str:
    name = quoted(column)
    return (
        f"--load alone reads every value of {load!r} as an exact threshold, but {column!r} may hold outcomes. "
        f"If so, add --event {name} (a failure's load is where it failed), --outcome {name} (it was injured at or "
        f"below its load), or another of these:\n{SHAPES}\n{or_ignore(column)}"
    )


def _below_limit(checker: Checker, columns: Columns, profile: Profile, bounds: Bounds) -> Notice | None:
    """A mark for values below a limit of detection, where none was read so."""
    word = below_limit_word(profile)
    if not word and bounds.is_all_exact and profile.values is None:
        loads = np.full(len(checker.table), np.nan)
        loads[bounds.position] = bounds.lower
        word = word_at_limits(profile, checker.table.name(str(columns.load)), loads[checker.considered])
    if not word or INJURED in kinds_of(bounds.lower, bounds.upper):
        return None
    other = next((profile.spellings[each] for each in profile.words if each != word), "")
    return _kind_unused(profile, f"{profile.spellings[word]}=left,{other}=exact")


def _coded_kinds(profile: Profile, read_as: Array, columns: Columns) -> Notice | None:
    """A few codes that sort the rows by their shape, or that a name such as "status" makes a kind of censoring.

    They are harmless if they only repeat how the rows were read, survivors included.
    """
    codes, read_as = profile.codes[read_as >= 0], read_as[read_as >= 0]
    if not 2 <= len(profile.words) <= len(KINDS) or len(profile.words) == len(codes) or holds_kinds(profile):
        return None
    is_named = profile.hints_at(Hint.CENSORING, Hint.SURVIVED, Hint.OUTCOME) or "event" in words_in(profile.name)
    is_small = profile.values is not None and np.isin(profile.numbers, range(-1, len(KINDS) + 1)).all()
    if not columns.lower:
        is_doubtful = is_small and (is_named or not profile.hints) and profile.numbers.min() < 0
    else:
        sorts_rows = len(set(read_as)) > 1 and decides(codes, read_as) and not is_descriptive(profile)
        sorts_rows &= counts_specimens(profile) is not Evidence.STRONG and not profile.hints_at(Hint.MODE)
        shares_a_shape = any(len(set(codes[read_as == kind])) > 1 for kind in (EXACT, UNINJURED, INJURED))
        lacks_survivors = EXACT in read_as and UNINJURED not in read_as
        is_doubtful = (sorts_rows or (is_named and is_small)) and (shares_a_shape or lacks_survivors)
    return _kind_unused(profile, "0=right,1=exact,2=left,3=interval") if is_doubtful else None


def _kind_unused(profile: Profile, example: str) -> Notice:
    message = (
        f"Column {profile.name!r} ({listed(profile.examples)}) looks like codes for kinds of censoring, and was not "
        f"used. If it is, the curve is wrong: add --kind {quoted(profile.name)}, and say what the codes mean, as in "
        f"--kind-values {quoted(example)}. {or_ignore(profile.name)}"
    )
    return Notice("kind-unused", message)


def _unused_entry(checker: Checker, columns: Columns, profile: Profile, bounds: Bounds) -> Notice | None:
    if columns.entry or not _holds_entries(checker, columns, profile, bounds):
        return None
    message = (
        f"Column {profile.name!r} looks like the load or age at which each specimen came under watch, and was not "
        "used. If it is, those that failed earlier are missing from the table, and the curve shows too little risk: "
        f"add --entry {quoted(profile.name)}. {or_ignore(profile.name)}"
    )
    return Notice("entry-unused", message)


def _holds_entries(checker: Checker, columns: Columns, profile: Profile, bounds: Bounds) -> bool:
    """Loads that the specimens had survived when they came under watch. None lies above its row's own load.

    Without a name that says so, the column must keep below the loads where chance would hardly have it do so, and be
    of the load's kind: the age at which a life test began to watch, or the few levels of a proof test. Or else the
    survivors must all have been watched equally long since then, as in a study that starts and ends on a date.
    """
    if profile.values is None or not profile.numbers.any() or profile.numbers.min() < 0 or profile.has_marks:
        return False
    entries = np.full(len(checker.table), np.nan)
    entries[checker.considered] = profile.values
    entries, loads = entries[bounds.position], loads_of(bounds.lower, bounds.upper)
    known = np.isfinite(entries)
    if np.sum(entries > loads) > (known.sum() > 4) or 2 * np.sum(entries < loads) <= known.sum():
        return False
    if profile.hints_at(Hint.ENTRY):
        return profile.hints_at(Hint.AGE) or not is_descriptive(profile)  # as a starting temperature is

    load_hints = hints_of(checker.table.name(columns.named("load", "upper")[0]))
    is_lifetime = not load_hints.isdisjoint((Hint.LIFE, Hint.AGE)) or load_hints <= {Hint.UPPER}
    # The age at some event may be on any lifetime's scale. A plain age, beside miles or days, is a covariate.
    are_ages = profile.hints_at(Hint.AGE) and (Hint.AGE in load_hints or (is_lifetime and names_a_thing(profile.name)))
    is_alike = are_ages or not profile.hints - load_hints - {Hint.LOWER, Hint.LIFE, Hint.AGE}
    is_yes_no = columns.load is not None and np.all(bounds.lower != bounds.upper)
    if not is_alike or is_yes_no or columns.subject or numbers_rows(profile) or is_restated(entries, loads):
        return False
    # The time of an earlier event is missing wherever there was none.
    survived = np.isinf(bounds.upper)
    is_late_watch = is_lifetime and survived.any() and known.mean() > 0.9
    entries = np.where(known, entries, 0.0)
    if is_late_watch and _were_watched_equally_long(entries, loads, survived):
        return True
    is_time = is_late_watch and profile.hints_at(Hint.LIFE, Hint.AGE) and np.all(entries <= loads)
    is_proof_test = profile.hints_at(*MEASURE_HINTS) and has_few_levels(entries) and not entries.all()
    seldom = _SELDOM_FOR_A_TIME if is_time else _SELDOM
    return bool(is_late_watch or is_proof_test) and chance_of_keeping_below(entries, loads) <= seldom


def _were_watched_equally_long(entries: Array, loads: Array, survived: Array) -> bool:
    """Whether survivors of three or more ages line up as run-outs do, once their entries are taken off."""
    watched = loads - entries
    end = stopped_at(watched, survived)
    if end is None or stopped_at(loads, survived) is not None:
        return False
    return len(np.unique(loads[survived & (watched >= end)])) > 2


def _perhaps_outcomes(profile: Profile, read_as: Array, bounds: Bounds) -> Notice | None:
    """A status whose meaning only its owner knows, where no survivor was read. It may also just repeat the marks."""
    is_named = profile.hints_at(Hint.CENSORING, Hint.SURVIVED, Hint.OUTCOME)
    is_coded = is_yes_no(profile) or (len(profile.numbers) > 0 and np.isin(profile.numbers, range(-1, 4)).all())
    is_status = is_named and is_coded and len(profile.words) > 1 and UNINJURED not in read_as
    if is_status and decides(read_as[read_as >= 0], profile.codes[read_as >= 0]):
        return None
    if not (is_status or (bounds.is_all_exact and may_hold_outcomes(profile))):
        return None
    message = (
        f"No specimen was read as a survivor, but column {profile.name!r} ({', '.join(profile.examples)}) "
        f"may say that some are. If so, the curve is wrong: name the outcome. {or_ignore(profile.name)}"
    )
    return Notice("maybe-censored", message)
