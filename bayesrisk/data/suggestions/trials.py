"""Tries each candidate reading on the table, with the further flags that it turns out to need."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import listed, rows_named
from bayesrisk.data.cells import text_of
from bayesrisk.data.faults import BadCell, BadCellsError
from bayesrisk.data.observations import Observations, loads_of, origin_of
from bayesrisk.data.roles.evidence import Evidence, counts_survivors, holds_outcomes, may_hold_outcomes
from bayesrisk.data.roles.names import Hint
from bayesrisk.data.roles.patterns import most_slips
from bayesrisk.data.roles.profile import Profile
from bayesrisk.data.shapes.assembly import Reading, observations_from
from bayesrisk.data.suggestions.candidates import Candidate
from bayesrisk.data.suggestions.codings import kind_codings, reversed_coding
from bayesrisk.data.suggestions.pairing import entry_bonus
from bayesrisk.data.suggestions.sense import Flaw, flaws_of
from bayesrisk.data.table import Table, UnclearDecimalError


@dataclass(frozen=True)
class Trial:
    """A candidate that reads. If it has `bad_cells`, `data` is of the other rows."""

    candidate: Candidate
    data: Observations
    bad_cells: Sequence[BadCell] = ()

    @cached_property
    def flaws(self) -> list[Flaw]:
        return [*self.candidate.flaws, *flaws_of(self.data, self.candidate.arguments, self.dropped)]

    @property
    def dropped(self) -> Array:
        """The numbers of the rows that --drop-missing leaves out."""
        return np.array(origin_of(self.data).dropped, dtype=int)

    @property
    def makes_sense(self) -> bool:
        return not any(flaw.is_grave for flaw in self.flaws)


def trials_of(table: Table, candidate: Candidate, profiles: Sequence[Profile]) -> list[Trial]:
    """The candidate, and the readings that it leads to. Raises its first fault, unless that is a few bad cells."""
    named = {profile.name: profile for profile in profiles}
    trials = _settled(table, _ignoring_doubtful_outcomes(candidate, profiles), named)
    for further in (_with_kinds, _with_counts, _with_reversal, _with_entries):
        trials = [each for trial in trials for each in further(table, trial, named)]
    return trials


def _read(table: Table, arguments: dict[str, Any], passed_over: Array | None = None) -> Observations:
    if arguments.get("decimal") != table.decimal:
        table = replace(table, decimal=arguments.get("decimal"))
    return observations_from(table, Reading.of(arguments), passed_over)


def _tried(table: Table, candidate: Candidate) -> Trial:
    try:
        return Trial(candidate, _read(table, candidate.arguments))
    except BadCellsError as error:
        if _are_slips(table, error):
            with suppress(InputError):
                return Trial(candidate, _read(table, candidate.arguments, error.rows), error.cells)
        raise


def _are_slips(table: Table, error: BadCellsError) -> bool:
    """The same text in several bad cells of a column is no slip, but a code that the reading does not know."""
    texts = [(cell.column, text) for cell in error.cells if (text := text_of(table.cells(cell.column)[cell.position]))]
    return error.rows.sum() <= most_slips(len(table)) and len(set(texts)) == len(texts)


def _those_that_read(table: Table, candidates: Sequence[Candidate]) -> Iterator[Trial]:
    for candidate in candidates:
        with suppress(InputError):
            yield _tried(table, candidate)


def _settled(table: Table, candidate: Candidate, named: dict[str, Profile]) -> list[Trial]:
    """The candidate as it is, or else with the flags that settle what stopped it."""
    try:
        return [Trial(candidate, _read(table, candidate.arguments))]
    except UnclearDecimalError:
        marks = ((",", "comma"), (".", "point")) if table.delimiter == ";" else ((".", "point"), (",", "comma"))
        variants = [candidate.with_(f"the decimal mark is a {word}", decimal=mark) for mark, word in marks]
        if trials := list(_those_that_read(table, [each.doubting("the decimal mark is open") for each in variants])):
            return sorted(trials, key=_decades)
        raise
    except BadCellsError as error:
        are_missing = all("--drop-missing" in cell.complaint for cell in error.cells)
        return (are_missing and _without_missing(table, candidate, named)) or [_tried(table, candidate)]


def _decades(trial: Trial) -> int:
    """How many powers of ten the loads span. Beside 950, "1.200" is rather 1200."""
    loads = np.abs(loads_of(trial.data.lower, trial.data.upper))
    return round(np.ptp(np.log10(loads[loads > 0]))) if loads.any() else 0


def _without_missing(table: Table, candidate: Candidate, named: dict[str, Profile]) -> list[Trial]:
    trials = []
    for trial in _those_that_read(table, [candidate.with_(drop_missing=True)]):
        condition = f"{rows_named(trial.dropped)} can be left out for a missing value"
        trials.append(replace(trial, candidate=trial.candidate.with_(condition)))
    outcome = candidate.arguments.get("outcome") or candidate.arguments.get("event")
    if outcome and named[outcome].empty:
        filled = candidate.with_(f"an empty cell in {outcome!r} means uninjured", otherwise="uninjured")
        flaw = Flaw(f"an empty cell in {outcome!r} may as well mean unknown")
        trials += _those_that_read(table, [replace(filled, flaws=(flaw,))])
    return [trial for trial in trials if not trial.bad_cells]


def _unused(trial: Trial, code: str) -> list[str]:
    return [name for name, notice in origin_of(trial.data).unused.items() if notice.code == code]


def _with_kinds(table: Table, trial: Trial, named: dict[str, Profile]) -> Iterator[Trial]:
    """Coded kinds are tried by each program's convention."""
    for name in _unused(trial, "kind-unused")[:1]:
        variants = [
            trial.candidate.with_(coding.condition, coding.score, **coding.for_event).doubting(coding.doubt)
            for coding in kind_codings(named[name])
        ]
        yield from _those_that_read(table, variants)
    yield trial


def _with_counts(table: Table, trial: Trial, named: dict[str, Profile]) -> Iterator[Trial]:
    """A column that only looks like a count is offered both ways."""
    unused = [name for name in _unused(trial, "count-unused") if not counts_survivors(named[name])]
    if not unused or "count" in trial.candidate.arguments:
        yield trial
        return
    candidate = trial.candidate.doubting(f"its name does not say that {unused[0]!r} counts specimens")
    ignore = [*candidate.arguments.get("ignore", ()), *unused]
    variants = [
        candidate.with_(f"{unused[0]!r} is the number of specimens in each row", count=unused[0]),
        candidate.with_("each row is one specimen", -0.5, ignore=ignore),
    ]
    for variant in variants:
        with suppress(InputError):
            yield from _settled(table, variant, named)


def _with_entries(table: Table, trial: Trial, named: dict[str, Profile]) -> Iterator[Trial]:
    """A column that looks like entry loads is offered both ways. If it cannot be read so, its caution stays."""
    candidate, unused = trial.candidate, _unused(trial, "entry-unused")
    variants = []
    for name in unused:
        variant = candidate.with_(f"each specimen is in the table only because it survived its {name!r}", entry=name)
        is_named = named[name].hints_at(Hint.ENTRY)
        variants.append(variant.doubting(f"only its values show that {name!r} holds entry loads", not is_named))
    entered = list(_those_that_read(table, variants))
    if not entered:
        yield trial
        return
    yield from (replace(each, candidate=each.candidate.with_(bonus=entry_bonus(each.data))) for each in entered)
    ignore = [*candidate.arguments.get("ignore", ()), *unused]
    yield from _those_that_read(table, [candidate.with_("every specimen was watched from the start", ignore=ignore)])


def _with_reversal(table: Table, trial: Trial, named: dict[str, Profile]) -> Iterator[Trial]:
    """Where the usual coding makes no sense, and the column's name leaves it open, the opposite one is tried."""
    yield trial
    arguments = dict(trial.candidate.arguments)
    role = next((role for role in ("outcome", "event") if role in arguments), None)
    if role is None or "injured_value" in arguments or not any(flaw.is_reversal for flaw in trial.flaws):
        return
    if (coding := reversed_coding(named[arguments.pop(role)])) is None:
        return
    conditions = tuple(each for each in trial.candidate.conditions if each != coding.replaces)
    start = replace(trial.candidate, arguments=arguments, conditions=conditions)
    coded = coding.for_event if role == "event" else coding.for_outcome or {}
    yield from _those_that_read(table, [start.with_(coding.condition, coding.score, **coded).doubting(coding.doubt)])


def _ignoring_doubtful_outcomes(candidate: Candidate, profiles: Sequence[Profile]) -> Candidate:
    """--load alone is refused beside a column that might hold outcomes, unless the user says that it does not."""
    if candidate.arguments.keys() & {"outcome", "event", "censored", "kind", "lower", "injured", "severity", "grades"}:
        return candidate
    doubtful = [
        profile.name
        for profile in profiles
        if may_hold_outcomes(profile) and holds_outcomes(profile) is not Evidence.STRONG
        if profile.name not in candidate.arguments.values()
    ]
    if not doubtful or next(each for each in profiles if each.name == candidate.arguments["load"]).has_marks:
        return candidate
    ignore, names = [*candidate.arguments.get("ignore", ()), *doubtful], listed(map(repr, doubtful))
    return candidate.with_(f"no outcome is in {names}", ignore=ignore).doubting(f"{names} might hold outcomes")
