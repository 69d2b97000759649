"""Tries each candidate reading on the table, and keeps those that work."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._shell import flags_of, quoted
from bayesrisk._words import listed
from bayesrisk.data.observations import Observations, checksum, loads_of, origin_of
from bayesrisk.data.roles.evidence import (
    Evidence,
    counts_survivors,
    holds_outcomes,
    may_hold_outcomes,
    summarises_groups,
)
from bayesrisk.data.roles.loads import NAMED, load_score
from bayesrisk.data.roles.names import Hint
from bayesrisk.data.roles.profile import Profile, profiles_of
from bayesrisk.data.roles.summary import roles_of
from bayesrisk.data.shapes.assembly import Reading, observations_from
from bayesrisk.data.shapes.where import conditions_of, select_rows
from bayesrisk.data.suggestions.candidates import Candidate, candidates_of
from bayesrisk.data.suggestions.results import Suggestion, Suggestions
from bayesrisk.data.table import Table, UnclearDecimalError, matching

MOST_OFFERED = 5
_MOST_TRIED = 16
# Candidates this far below the best are not offered, even if the best cannot be read: its fault is shown instead.
_SCORE_RANGE = 2.05


def suggestions_for(table: Table, source: str, given: dict[str, Any]) -> Suggestions:
    """`given` holds the arguments that the user gave already, which every suggestion repeats."""
    profiles = list(profiles_of(table, select_rows(table, conditions_of(given.get("where"))).rows))
    candidates = candidates_of(profiles)
    candidates = [each for each in candidates[:_MOST_TRIED] if each.score >= candidates[0].score - _SCORE_RANGE]
    offered: dict[str, Suggestion] = {}
    faults: list[str] = []
    for candidate in candidates:
        if len(offered) >= MOST_OFFERED:
            break
        try:
            tried = list(_tried(table, candidate.with_(**given), profiles))
        except InputError as error:
            if not offered and not faults and "subject" not in candidate.arguments:
                words = " ".join(map(quoted, flags_of(candidate.arguments)))
                faults.append(f"The likeliest reading, {words}, meets a fault:\n{error}")
            continue
        for settled, data in tried:
            for reading, observations in _with_unused_counts(table, settled, data):
                offered.setdefault(checksum(observations, {}), _suggestion(reading, observations))
    suggestions = list(offered.values())[:MOST_OFFERED]
    roles = roles_of(profiles, (suggestions[0] if suggestions else candidates[0]).arguments if candidates else {})
    examples = {profile.name: profile.examples for profile in profiles}
    return Suggestions(
        source=source,
        columns=list(table.names),
        roles={name: roles.get(name, "unclear") for name in table.names},
        examples={name: examples.get(name, []) for name in table.names},
        suggestions=suggestions,
        notes=[*faults, *_notes(table, profiles, suggestions, roles, bool(faults))],
    )


def _read(table: Table, arguments: dict[str, Any]) -> Observations:
    if arguments.get("decimal") != table.decimal:
        table = replace(table, decimal=arguments.get("decimal"))
    return observations_from(table, Reading.of(arguments))


def _tried(table: Table, candidate: Candidate, profiles: Sequence[Profile]) -> Iterator[tuple[Candidate, Observations]]:
    """The candidate as it is, or else with the flags that settle what stopped it. Raises its first fault."""
    candidate = _ignoring_doubtful_outcomes(candidate, profiles)
    try:
        yield candidate, _read(table, candidate.arguments)
        return
    except UnclearDecimalError as error:
        fault: InputError = error
        marks = ((",", "comma"), (".", "point")) if table.delimiter == ";" else ((".", "point"), (",", "comma"))
        variants = [candidate.with_(f"the decimal mark is a {word}", decimal=mark) for mark, word in marks]
    except InputError as error:
        fault = error
        variants = _without_missing(candidate, profiles) if "--drop-missing" in str(error) else []
    has_worked = False
    for variant in variants:
        try:
            yield variant, _read(table, variant.arguments)
            has_worked = True
        except InputError:
            continue
    if not has_worked:
        raise fault


def _with_unused_counts(
    table: Table, candidate: Candidate, data: Observations
) -> Iterator[tuple[Candidate, Observations]]:
    """Some counts show only once the rows are read. The reading is then offered with the count, and without."""
    unused = [name for name, notice in origin_of(data).unused.items() if notice.code == "count-unused"]
    if not unused or "count" in candidate.arguments:
        yield candidate, data
        return
    ignore = [*candidate.arguments.get("ignore", ()), *unused]
    for variant in (
        candidate.with_(f"{unused[0]!r} is the number of specimens in each row", count=unused[0]),
        candidate.with_("each row is one specimen", ignore=ignore),
    ):
        with suppress(InputError):
            yield variant, _read(table, variant.arguments)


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
    if not doubtful:
        return candidate
    ignore = [*candidate.arguments.get("ignore", ()), *doubtful]
    return candidate.with_(f"no outcome is in {listed(map(repr, doubtful))}", ignore=ignore)


def _without_missing(candidate: Candidate, profiles: Sequence[Profile]) -> list[Candidate]:
    variants = [candidate.with_("the rows with a missing value can be left out", drop_missing=True)]
    outcome = candidate.arguments.get("outcome") or candidate.arguments.get("event")
    if any(profile.name == outcome and profile.empty for profile in profiles):
        variants.append(candidate.with_(f"an empty cell in {outcome!r} means uninjured", otherwise="uninjured"))
    return variants


def _suggestion(candidate: Candidate, data: Observations) -> Suggestion:
    flags = flags_of(candidate.arguments)
    conditions = list(candidate.conditions)
    loads = loads_of(data.lower, data.upper)
    if np.any(loads < 0) and np.any(loads > 0):
        flags += ["--family", "normal"]
        conditions.append("the loads may be negative, as logarithms are, which needs a family such as the normal")
    return Suggestion(
        flags=flags,
        arguments=candidate.arguments,
        when=f"if {'; and '.join(conditions)}",
        reading=repr(data),
        counts=data.counts,
    )


def _notes(
    table: Table, profiles: Sequence[Profile], suggestions: Sequence[Suggestion], roles: dict[str, str], has_fault: bool
) -> Iterator[str]:
    if not len(table):
        yield "The table has a header but no rows."
        return
    if len(set(table.names)) < len(table.names):
        yield "Some columns share a name, so no flag can name them. Rename them."
    if not suggestions:
        if any(map(counts_survivors, profiles)):
            yield (
                "A column seems to count survivors. Give the failures and the survivors rows of their own, each with "
                "its load, its outcome and its count; or for groups, add a column of the number injured."
            )
        elif any(map(summarises_groups, profiles)):
            yield (
                "A column seems to hold shares or running totals. The curve needs each specimen counted once: the "
                "number injured and the number tested at each load, or the failures in each interval."
            )
        elif not has_fault:
            yield "It is unclear which columns hold the loads and the outcomes, so no command is suggested."
        return
    first = suggestions[0].arguments
    named = {profile.name: profile for profile in profiles}
    if "load" in first and load_score(named[first["load"]]) < NAMED:
        yield f"No name says which column is the load; {first['load']!r} is only a guess."
    if "load" in first and np.all(named[first["load"]].numbers < 0):
        yield "The loads are all negative. Give their magnitudes."
    entries = [each.name for each in profiles if each.name.casefold() in ("start", "entry") and each.numbers.any()]
    if entries and "load" in first:
        yield f"If {entries[0]!r} is when each specimen came under watch, beware: late entry is not modelled."
    settings = [
        profile.name
        for profile in profiles
        if roles[profile.name] in ("load", "covariate") and profile.name not in first.values()
        if profile.hints_at(Hint.LOAD, Hint.SETTING) and len(set(profile.numbers)) > 1
    ]
    if settings and "load" in first and named[first["load"]].hints_at(Hint.LIFE):
        term = re.sub(r"\W+", "_", settings[0]).strip("_")  # it finds the column, and needs no quotes in any shell
        if not term.isidentifier() or len(matching(term, table.names)) != 1:
            term = f"`{settings[0]}`"
        yield (
            f"The tests differ in {settings[0]!r}. One curve of {first['load']!r} would pool them: "
            f"add --covariates {quoted(term)}, or choose one value with --where."
        )
