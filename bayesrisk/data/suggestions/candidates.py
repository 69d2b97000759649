"""The readings that a table's columns allow, each with a score and with what decides for it. None is tried here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayesrisk._words import listed
from bayesrisk.data.outcomes import LIFETIME_WORDS, Kind, kind_of, meanings_among
from bayesrisk.data.roles.evidence import (
    OUTCOME_HINTS,
    Evidence,
    below_limit_word,
    counts_failures,
    counts_specimens,
    counts_survivors,
    holds_grades,
    holds_kinds,
    holds_outcomes,
    is_called_count,
    may_hold_outcomes,
    summarises_groups,
    word_at_limits,
)
from bayesrisk.data.roles.groups import grade_columns, injured_and_total, injured_and_uninjured
from bayesrisk.data.roles.loads import (
    NAMED,
    bound_pairs,
    is_set_in_steps,
    likely_loads,
    load_score,
    ordered_neighbours,
    rival_measures,
    with_survival_times,
)
from bayesrisk.data.roles.names import Hint, words_in
from bayesrisk.data.roles.patterns import has_few_levels
from bayesrisk.data.roles.profile import Profile
from bayesrisk.data.shapes.bounds import stopped_tests
from bayesrisk.data.suggestions.codings import Coding, codings_of, limit_coding
from bayesrisk.data.suggestions.pairing import are_lives, fitting_bonus, holds_lives, injured_rows, is_computed_from
from bayesrisk.data.suggestions.sense import Flaw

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
    # What makes it a guess. Each completes "This is a guess, since …".
    doubts: tuple[str, ...] = ()
    flaws: tuple[Flaw, ...] = ()

    def doubting(self, doubt: str, applies: object = True) -> "Candidate":
        return replace(self, doubts=(*self.doubts, doubt)) if doubt and applies else self

    def with_(self, condition: str = "", bonus: float = 0.0, **arguments: Any) -> "Candidate":
        conditions = (*self.conditions, condition) if condition else self.conditions
        return replace(self, arguments=self.arguments | arguments, conditions=conditions, score=self.score + bonus)


def candidates_of(columns: Sequence[Profile]) -> list[Candidate]:
    """The likeliest first."""
    as_named = _without_coordinate(columns)
    columns = with_survival_times(as_named)
    found = list(_from_bounds(columns))
    loads = list(likely_loads(columns).items())
    for load, score in loads[:_MOST_LOADS]:
        if score < loads[0][1] - 1.6:
            break
        has_rival = len(loads) > 1 and loads[1][1] > min(loads[0][1], NAMED + 0.5) - 1
        others = [column for column in columns if column is not load]
        start = Candidate({"load": load.name}, (f"{load.name!r} is the load",) if has_rival else (), score)
        start = start.doubting(f"no name says that {load.name!r} is the load", load_score(load) < NAMED)
        start = start.doubting(f"{load.name!r} may count survivors instead of holding lifetimes", load not in as_named)
        found += _from_groups(start, load, others)
        found += _from_rows(start, load, others)
    return sorted((_with_count(candidate, columns) for candidate in found), key=lambda candidate: -candidate.score)


def _without_coordinate(columns: Sequence[Profile]) -> Sequence[Profile]:
    """A column called y is the outcome only if no other is called one."""
    named = [column for column in columns if column.hints_at(*OUTCOME_HINTS, Hint.GRADE)]
    if len(named) < 2:
        return columns
    return [replace(column, hints=frozenset()) if words_in(column.name) == ["y"] else column for column in columns]


def _from_bounds(columns: Sequence[Profile]) -> Iterator[Candidate]:
    kinds = [column for column in columns if holds_kinds(column)]
    outcomes = [column for column in columns if holds_outcomes(column) is Evidence.STRONG]
    pairs = bound_pairs(columns)
    if not pairs and any(kind_of(word) is Kind.INTERVAL for column in kinds for word in column.words):
        pairs = ordered_neighbours(columns)
    for low, high, evidence in pairs[:2]:
        condition = f"each threshold lies between {low.name!r} and {high.name!r}"
        start = Candidate({"lower": low.name, "upper": high.name}, (condition,), NAMED + 2 + _SHAPE[evidence])
        start = start.doubting("only their values suggest bounds", not low.hints)
        for column in kinds or (outcomes if evidence is Evidence.STRONG else []):
            if column.values is None and column not in (low, high):
                yield start.with_(f"{column.name!r} names each row's kind of censoring", 4, kind=column.name)
        assert low.values is not None and high.values is not None
        has_gaps = np.sum(~np.isfinite(low.values) | ~np.isfinite(high.values) | (low.values == high.values)) > 1
        start = start.doubting("hardly a bound is open, so they may be a start and an end", not has_gaps)
        # Beside an outcome, two full columns are rather the range of a cyclic load, or a test's start and end.
        if has_gaps or not [column for column in outcomes if column not in (low, high)]:
            yield start.with_(bonus=1)


def _from_groups(start: Candidate, load: Profile, others: Sequence[Profile]) -> Iterator[Candidate]:
    for injured, total, evidence in injured_and_total(load, others)[:2]:
        if is_computed_from(load, injured, total):
            continue
        condition = f"each row is a group of {total.name!r} specimens, of which {injured.name!r} were injured"
        bonus = _SHAPE[evidence] + 1.5 + fitting_bonus(load, injured.values, others, total.values)
        grouped = start.with_(condition, bonus, injured=injured.name, total=total.name)
        is_named = injured.hints_at(Hint.INJURY)
        yield grouped.doubting(f"no name says that {injured.name!r} counts the injured", not is_named)
    for injured, uninjured in injured_and_uninjured(load, others)[:1]:
        if not (load.hints_at(Hint.LIFE) and uninjured.hints_at(Hint.CENSORING)):  # else a life table
            condition = f"each row counts the uninjured in {uninjured.name!r} and the injured in {injured.name!r}"
            assert injured.values is not None and uninjured.values is not None
            bonus = 6 + fitting_bonus(load, injured.values, others, injured.values + uninjured.values)
            split = start.with_(condition, bonus, grades=[uninjured.name, injured.name], at_least=1)
            yield split.doubting(f"no name says that {injured.name!r} counts the injured", not injured.hints)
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
    for column in others:
        marks_limits = below_limit_word(column) or word_at_limits(column, load.name, load.values)
        if marks_limits and (coding := limit_coding(column, load)):
            flagged = start.with_(coding.condition, _SHAPE[Evidence.STRONG] + coding.score, **coding.for_event)
            yield flagged.doubting(coding.doubt)
    outcomes = [column for column in others if holds_outcomes(column) and column not in kinds]
    for column in sorted(outcomes, key=holds_outcomes, reverse=True)[:_MOST_OUTCOMES]:
        shape = _SHAPE[holds_outcomes(column)] + fitting_bonus(load, injured_rows(column), others)
        if coding := limit_coding(column, load):
            yield start.with_(coding.condition, shape + coding.score, **coding.for_event).doubting(coding.doubt)
        for coding in codings_of(column, load):
            coded = start.with_(coding.condition, shape + coding.score)
            coded = coded.doubting(coding.doubt or f"the coding of {column.name!r} is assumed", coding.condition)
            yield from _tested_or_run(coded, load, column, coding, others)
    is_life_table = any(counts_survivors(column) or summarises_groups(column) for column in others)
    graded = [column for column in others if holds_grades(column) and not is_life_table]
    graded = [column for column in graded if column.hints or column.numbers.min() == 0]  # else rather codes of groups
    for column in sorted(graded, key=holds_grades, reverse=True)[:2]:
        doubt = 1.2 if load.hints_at(Hint.LIFE) else 0.7  # beside a time, "failures" rather counts specimens
        assert column.values is not None
        is_hurt = 1.0 * (column.values > column.numbers.min())
        fitting = fitting_bonus(load, is_hurt, others)
        if not (fitting or column.hints or load_score(load) >= NAMED):  # neither names nor numbers speak for the pair
            continue
        bonus = _SHAPE[holds_grades(column)] - doubt + fitting
        yield from _from_grade(start.with_(bonus=bonus).doubting("the limit between the grades is a choice"), column)
    if is_life_table:
        return
    if load.has_marks:
        yield start.with_("a marked load is censored, and an unmarked one is where the specimen failed", 5.5)
    elif _may_be_exact(load, others):
        modes = "".join(f", whatever its {other.name!r}" for other in others if other.hints_at(Hint.MODE))
        condition = f"every specimen failed at exactly its load{modes}." + stopped_tests(load.numbers)
        exact = start.with_(condition.removesuffix("."), 1.0 if load.hints_at(Hint.STRENGTH, Hint.LIFE) else 0.0)
        rivals = listed([repr(other.name) for other in rival_measures(load.hints, others)], 3)
        yield exact.doubting(f"{load.name!r} may have been set, and {rivals} measured at failure", rivals)


def _may_be_exact(load: Profile, others: Sequence[Profile]) -> bool:
    """Whether --load alone is worth offering: the load must be beyond doubt, and no column be called an outcome."""
    scores = likely_loads([load, *others])
    rivals = [other for other in scores if other is not load]
    if has_few_levels(load.numbers) and any(scores[other] > scores[load] for other in rivals):
        return False
    doubtful = [other for other in others if may_hold_outcomes(other)]
    if load.hints_at(Hint.LIFE):
        return all(counts_failures(other) for other in doubtful)
    if any(other.hints for other in doubtful) or (doubtful and not load.hints_at(Hint.STRENGTH)):
        return False
    if any(counts_failures(other) for other in others):
        return False
    if is_set_in_steps(load) and any(other.hints_at(Hint.LIFE, Hint.STRENGTH) for other in rivals):
        return False
    return load_score(load) >= NAMED or all(scores[other] < scores[load] - 1 for other in rivals)


def _tested_or_run(
    start: Candidate, load: Profile, column: Profile, coding: Coding, others: Sequence[Profile]
) -> Iterator[Candidate]:
    """--outcome and --event. No table tells them apart for sure, but its names and words lean to one."""
    has_life = holds_lives(others)
    lifetime_words = not LIFETIME_WORDS.isdisjoint(column.words) or column.hints_at(Hint.CENSORING)
    lifetime_words |= meanings_among(column.words).get("f") is True and not {"s", "c"}.isdisjoint(column.words)
    is_life = load.hints_at(Hint.LIFE, Hint.STRENGTH)
    injured = injured_rows(column)
    all_failed = injured is not None and load.values is not None and injured[np.isfinite(load.values)].all()
    leans_to_event = is_life or all_failed or (lifetime_words and not has_life and not is_set_in_steps(load))
    leans_to_event |= are_lives(load, column)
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


def _with_count(candidate: Candidate, columns: Sequence[Profile]) -> Candidate:
    """A column that is called a count is always used. One that only looks like it shows once the rows are read."""
    if candidate.arguments.keys() & {"injured", "grades", "subject"}:
        return candidate
    free = [column for column in columns if column.name not in candidate.arguments.values()]
    counts = [column for column in free if is_called_count(column) and np.any(column.numbers != 1)]
    if candidate.arguments.keys() == {"load"}:  # a table of failures alone, with their number at each time
        counts += [column for column in free if counts_failures(column)]
    if not counts:
        return candidate
    best = max(counts, key=lambda column: (counts_specimens(column), column.hints_at(Hint.COUNT)))
    counted = candidate.with_(f"{best.name!r} is the number of specimens in each row", count=best.name)
    return counted.doubting("the table lists no survivors", counts_failures(best))
