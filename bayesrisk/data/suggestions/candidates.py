"""The readings that a table's columns allow, each with a score and with what decides for it. None is tried here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayesrisk._words import listed
from bayesrisk.data.outcomes import LIFETIME_WORDS, Kind, kind_of, meanings_among
from bayesrisk.data.roles.evidence import (
    Evidence,
    counts_failures,
    counts_specimens,
    counts_survivors,
    holds_grades,
    holds_kinds,
    holds_outcomes,
    may_hold_outcomes,
    summarises_groups,
)
from bayesrisk.data.roles.groups import grade_columns, injured_and_total, injured_and_uninjured
from bayesrisk.data.roles.loads import NAMED, bound_pairs, is_set_in_steps, load_score, ordered_neighbours
from bayesrisk.data.roles.names import Hint, words_in
from bayesrisk.data.roles.profile import Profile
from bayesrisk.data.shapes.bounds import stopped_tests
from bayesrisk.data.suggestions.codings import Coding, codings_of

_MOST_LOADS = 3
_MOST_OUTCOMES = 4
# What the shape adds to a candidate's score, by the evidence for it.
_SHAPE = {Evidence.WEAK: 2.0, Evidence.STRONG: 5.0}
_SECOND_CHOICE = 0.6


@dataclass(frozen=True)
class Candidate:
    """Arguments of `bayesrisk.read`, and the conditions under which they are right."""

    arguments: dict[str, Any]
    conditions: tuple[str, ...]
    score: float

    def with_(self, condition: str = "", bonus: float = 0.0, **arguments: Any) -> "Candidate":
        conditions = (*self.conditions, condition) if condition else self.conditions
        return replace(self, arguments=self.arguments | arguments, conditions=conditions, score=self.score + bonus)


def candidates_of(columns: Sequence[Profile]) -> list[Candidate]:
    """The likeliest first."""
    found = list(_from_bounds(columns))
    loads = sorted((column for column in columns if load_score(column)), key=load_score, reverse=True)
    for load in loads[:_MOST_LOADS]:
        if load_score(load) < load_score(loads[0]) - 1.6:
            break
        has_rival = len(loads) > 1 and load_score(loads[1]) > min(load_score(loads[0]), NAMED + 0.5) - 1
        others = [column for column in columns if column is not load]
        conditions = (f"{load.name!r} is the load",) if has_rival else ()
        start = Candidate({"load": load.name}, conditions, load_score(load) + _life_bonus(load, others))
        found += _from_groups(start, load, others)
        found += _from_rows(start, load, others)
    counted = [each for candidate in found for each in _with_count(candidate, columns)]
    return sorted(counted, key=lambda candidate: -candidate.score)


def _life_bonus(load: Profile, others: Sequence[Profile]) -> float:
    """A time leads beside a stress that was set in steps, and follows a force that was measured."""
    levels = [other for other in others if load_score(other) >= NAMED and not other.hints_at(Hint.LIFE)]
    if not levels or not load.hints_at(Hint.LIFE):
        return 0.0
    return 0.3 if any(map(is_set_in_steps, levels)) else -0.3


def _from_bounds(columns: Sequence[Profile]) -> Iterator[Candidate]:
    kinds = [column for column in columns if holds_kinds(column)]
    outcomes = [column for column in columns if holds_outcomes(column) is Evidence.STRONG]
    pairs = bound_pairs(columns)
    if not pairs and any(kind_of(word) is Kind.INTERVAL for column in kinds for word in column.words):
        pairs = ordered_neighbours(columns)
    for low, high, evidence in pairs[:2]:
        condition = f"each threshold lies between {low.name!r} and {high.name!r}"
        start = Candidate({"lower": low.name, "upper": high.name}, (condition,), NAMED + 2 + _SHAPE[evidence])
        for column in kinds or (outcomes if evidence is Evidence.STRONG else []):
            if column.values is None and column not in (low, high):
                yield start.with_(f"{column.name!r} names each row's kind of censoring", 4, kind=column.name)
        has_gaps = low.empty or high.empty or np.isinf(high.values if high.values is not None else 0).any()
        # Beside an outcome, two full columns are rather the range of a cyclic load, or a test's start and end.
        if has_gaps or not [column for column in outcomes if column not in (low, high)]:
            yield start.with_(bonus=1)


def _from_groups(start: Candidate, load: Profile, others: Sequence[Profile]) -> Iterator[Candidate]:
    for injured, total, evidence in injured_and_total(others)[:2]:
        condition = f"each row is a group of {total.name!r} specimens, of which {injured.name!r} were injured"
        yield start.with_(condition, _SHAPE[evidence] + 1.5, injured=injured.name, total=total.name)
    for injured, uninjured in injured_and_uninjured(others)[:1]:
        if not (load.hints_at(Hint.LIFE) and uninjured.hints_at(Hint.CENSORING)):  # else a life table
            condition = f"each row counts the uninjured in {uninjured.name!r} and the injured in {injured.name!r}"
            yield start.with_(condition, 6, grades=[uninjured.name, injured.name], at_least=1)
    grades = [column.name for column in grade_columns(others)]
    for place, grade in enumerate(_usual_grades(range(1, len(grades)), "ais" in "".join(grades).casefold())):
        condition = f"the columns count the specimens of each grade, and injured means {grades[grade]!r} or worse"
        yield start.with_(condition, 7 - place * _SECOND_CHOICE, grades=grades, at_least=grade)


def _usual_grades(grades: Sequence[int], is_ais: bool) -> list[int]:
    """The first few; on the Abbreviated Injury Scale, 2 and 3 lead."""
    return sorted(grades, key=lambda grade: is_ais and grade not in (2, 3))[:3]


def _from_rows(start: Candidate, load: Profile, others: Sequence[Profile]) -> Iterator[Candidate]:
    """The shapes in which a row has one outcome."""
    kinds = [column for column in others if holds_kinds(column)]
    for column in kinds:
        yield start.with_(f"{column.name!r} names each row's kind of censoring", 7, kind=column.name)
    outcomes = [column for column in others if holds_outcomes(column) and column not in kinds]
    for column in sorted(outcomes, key=holds_outcomes, reverse=True)[:_MOST_OUTCOMES]:
        for coding in codings_of(column):
            coded = start.with_(coding.condition, _SHAPE[holds_outcomes(column)] + coding.score)
            yield from _tested_or_run(coded, load, column, coding, others)
    is_life_table = any(counts_survivors(column) or summarises_groups(column) for column in others)
    graded = [column for column in others if holds_grades(column) and not is_life_table]
    graded = [column for column in graded if column.hints or column.numbers.min() == 0]  # else rather codes of groups
    for column in sorted(graded, key=holds_grades, reverse=True)[:2]:
        doubt = 1.2 if load.hints_at(Hint.LIFE) else 0.7  # beside a time, "failures" rather counts specimens
        yield from _from_grade(start.with_(bonus=_SHAPE[holds_grades(column)] - doubt), column)
    if is_life_table:
        return
    if load.has_marks:
        yield start.with_("a marked load is censored, and an unmarked one is where the specimen failed", 5.5)
    elif _may_be_exact(load, others):
        modes = "".join(f", whatever its {other.name!r}" for other in others if other.hints_at(Hint.MODE))
        condition = f"every specimen failed at exactly its load{modes}." + stopped_tests(load.numbers)
        yield start.with_(condition.removesuffix("."), 1.0 if load.hints_at(Hint.STRENGTH, Hint.LIFE) else 0.0)


def _may_be_exact(load: Profile, others: Sequence[Profile]) -> bool:
    """Whether --load alone is worth offering: the load must be beyond doubt, and no column be called an outcome."""
    rivals = [other for other in others if load_score(other)]
    doubtful = [other for other in others if may_hold_outcomes(other)]
    if load.hints_at(Hint.LIFE):
        return all(counts_failures(other) for other in doubtful)
    if any(other.hints for other in doubtful) or (doubtful and not load.hints_at(Hint.STRENGTH)):
        return False
    if any(counts_failures(other) for other in others):
        return False
    if is_set_in_steps(load) and any(other.hints_at(Hint.LIFE, Hint.STRENGTH) for other in rivals):
        return False
    return load_score(load) >= NAMED or all(load_score(other) < load_score(load) - 1 for other in rivals)


def _tested_or_run(
    start: Candidate, load: Profile, column: Profile, coding: Coding, others: Sequence[Profile]
) -> Iterator[Candidate]:
    """--outcome and --event. No table tells them apart for sure, but its names and words lean to one."""
    has_life = any(other.hints_at(Hint.LIFE) and load_score(other) >= NAMED for other in others)
    lifetime_words = not LIFETIME_WORDS.isdisjoint(column.words) or column.hints_at(Hint.CENSORING)
    lifetime_words |= meanings_among(column.words).get("f") is True and not {"s", "c"}.isdisjoint(column.words)
    is_life = load.hints_at(Hint.LIFE, Hint.STRENGTH)
    all_failed = not column.empty and all(meanings_among(column.words).values())
    leans_to_event = is_life or all_failed or (lifetime_words and not has_life and not is_set_in_steps(load))
    if is_life or not (has_life and is_set_in_steps(load)):  # else the load was held until the failure came
        run = start.with_("a failure's load is the very load at which it failed")
        yield run.with_(bonus=0 if leans_to_event else -_SECOND_CHOICE, **coding.for_event)
    if coding.for_outcome is None or (load.hints_at(Hint.LIFE) and lifetime_words):
        return
    tested = start.with_(
        "each load was set beforehand, so that an injury shows only that the threshold is at or below it",
        -_SECOND_CHOICE if leans_to_event else 0,
        **coding.for_outcome,
    )
    yield tested
    for other in others:
        if other.hints_at(Hint.EXACT) and other is not column:
            yield tested.with_(f"{other.name!r} marks the loads that are thresholds", 1, exact=other.name)
        elif _names_retested_specimens(other):
            yield tested.with_(f"rows with the same {other.name!r} are tests of one specimen", 0.1, subject=other.name)


def _names_retested_specimens(column: Profile) -> bool:
    words = set(words_in(column.name))
    is_named = bool(words & {"specimen", "subject", "pmhs", "cadaver", "probe", "pruefling"}) or words == {"id"}
    is_plain = not column.hints_at(Hint.KIND, Hint.COVARIATE, Hint.GROUP, Hint.COUNT)
    return is_named and is_plain and 2 < len(column.words) < column.words.total()


def _from_grade(start: Candidate, column: Profile) -> Iterator[Candidate]:
    grades = [int(grade) for grade in np.unique(column.numbers)[1:]]
    is_ais = not {"ais", "mais"}.isdisjoint(words_in(column.name))
    if len(grades) > 6:  # a number of fractures: any at all, or as many as half of the specimens have
        grades = sorted({grades[0], next(grade for grade in grades if grade >= np.median(column.numbers))})
    for place, grade in enumerate(_usual_grades(grades, is_ais)):
        condition = f"injured means {column.name!r} of {grade} or more; that limit is yours to choose"
        yield start.with_(condition, -place * _SECOND_CHOICE, severity=column.name, at_least=grade)


def _with_count(candidate: Candidate, columns: Sequence[Profile]) -> Iterator[Candidate]:
    """A column that is called a count is always used. One that only looks like it is offered both ways."""
    if candidate.arguments.keys() & {"injured", "grades", "subject"}:
        yield candidate
        return
    free = [column for column in columns if column.name not in candidate.arguments.values()]
    counts = [column for column in free if counts_specimens(column) and np.any(column.numbers != 1)]
    if candidate.arguments.keys() == {"load"}:  # a table of failures alone, with their number at each time
        counts += [column for column in free if counts_failures(column)]
    if not counts:
        yield candidate
        return
    best = max(counts, key=lambda column: (counts_specimens(column), column.hints_at(Hint.COUNT)))
    yield candidate.with_(f"{best.name!r} is the number of specimens in each row", count=best.name)
    if counts_specimens(best) is Evidence.WEAK:
        names = [column.name for column in counts]
        yield candidate.with_(f"{listed(map(repr, names))} is no count", -1.0, ignore=names)
