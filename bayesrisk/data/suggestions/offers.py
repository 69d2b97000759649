"""Puts the readings that were tried in order, and says of each whether it is sure."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from typing import Any

from bayesrisk._errors import InputError
from bayesrisk._shell import flags_of, quoted
from bayesrisk._words import listed, rows_named
from bayesrisk.data.observations import Observations, checksum, loads_of, origin_of
from bayesrisk.data.roles.conditions import advice_to_group, formula_name, judged_entries, possible_conditions
from bayesrisk.data.roles.evidence import counts_survivors, summarises_groups
from bayesrisk.data.roles.modes import mode_columns
from bayesrisk.data.roles.names import Hint, hints_of
from bayesrisk.data.roles.patterns import is_in_steps
from bayesrisk.data.roles.profile import Profile, profiles_of
from bayesrisk.data.roles.summary import roles_of
from bayesrisk.data.shapes.where import conditions_of, select_rows
from bayesrisk.data.suggestions.candidates import Candidate, candidates_of
from bayesrisk.data.suggestions.results import Suggestion, Suggestions
from bayesrisk.data.suggestions.sense import has_both_signs, injured_controls
from bayesrisk.data.suggestions.trials import Trial, trials_of
from bayesrisk.data.table import MixedDecimalsError, Table

MOST_OFFERED = 5
_MOST_TRIED = 16
# Candidates this far below the best are not offered, even if the best cannot be read: its fault is shown instead.
_SCORE_RANGE = 2.05
# The first reading is sure only if it leads all others that make sense by more than this.
_CLEAR_LEAD = 1.05
CLOSE_RIVAL = "the table fits the next reading nearly as well"
LIKELIEST = "The likeliest reading"
# Between the doubts in a suggestion's `why`.
BETWEEN_DOUBTS = "; and "


def suggestions_for(table: Table, source: str, given: dict[str, Any]) -> Suggestions:
    """`given` holds the arguments that the user gave already, which every suggestion repeats."""
    profiles = list(profiles_of(table, select_rows(table, conditions_of(given.get("where"))).rows))
    candidates = candidates_of(profiles)
    candidates = [each for each in candidates[:_MOST_TRIED] if each.score >= candidates[0].score - _SCORE_RANGE]
    trials, faults = _in_order(table, [each.with_(**given) for each in candidates], profiles)
    suggestions = [_suggestion(trial, list(_doubts(trial, trials, faults))) for trial in trials]
    roles = roles_of(profiles, (suggestions[0] if suggestions else candidates[0]).arguments if candidates else {})
    examples = {profile.name: profile.examples for profile in profiles}
    return Suggestions(
        source=source,
        columns=list(table.names),
        roles={name: roles.get(name, "unclear") for name in table.names},
        examples={name: examples.get(name, []) for name in table.names},
        suggestions=suggestions,
        notes=[*faults, *_notes(table, profiles, trials, bool(faults))],
    )


def _in_order(table: Table, candidates: list[Candidate], profiles: Sequence[Profile]) -> tuple[list[Trial], list[str]]:
    """The distinct readings, with those that make no sense last; and the fault of the likeliest, if it has one."""
    trials: list[Trial] = []
    faults: list[str] = []
    for candidate in candidates:
        if sum(trial.makes_sense for trial in trials) >= MOST_OFFERED:
            break
        try:
            trials += trials_of(table, candidate, profiles)
        except InputError as error:
            if not trials and not faults and "subject" not in candidate.arguments:
                words = " ".join(map(quoted, flags_of(candidate.arguments)))
                faults.append(f"{LIKELIEST}, {words}, meets a fault:\n{error}")
                if isinstance(error, MixedDecimalsError):  # that says nothing against its roles
                    break
    distinct: dict[str, Trial] = {}
    for trial in sorted(trials, key=lambda trial: (not trial.makes_sense, -trial.candidate.score)):
        distinct.setdefault(checksum(trial.data, {}), trial)
    return list(distinct.values())[:MOST_OFFERED], faults


def _doubts(trial: Trial, trials: Sequence[Trial], faults: Sequence[str]) -> Iterator[str]:
    yield from (flaw.said for flaw in trial.flaws)
    yield from trial.candidate.doubts
    if faults:
        yield "a likelier reading meets a fault"
    rivals = [other.candidate.score for other in trials[1:] if other.makes_sense]
    if trial is not trials[0]:
        if trial.makes_sense:
            yield "names and values lean to another reading"
    elif any(score > trial.candidate.score - _CLEAR_LEAD for score in rivals):
        yield CLOSE_RIVAL


def _suggestion(trial: Trial, doubts: list[str]) -> Suggestion:
    data, table = trial.data, origin_of(trial.data).table
    flags = flags_of(trial.candidate.arguments)
    conditions = list(trial.candidate.conditions)
    loads, controls = loads_of(data.lower, data.upper), injured_controls(data)
    if has_both_signs(data) or (controls.any() and Hint.LOGARITHM in hints_of(origin_of(data).load_name)):
        flags += ["--family", "normal"]
        conditions.append("the loads may be negative, as logarithms are, which needs a family such as the normal")
        doubts = [*doubts, f"the load is 0 or less in {rows_named(data.row[loads <= 0])}"]
    elif controls.any():
        flags.append("--background")
        conditions.append("a load of 0 marks unloaded controls, whose injuries are a background rate")
        if controls[loads == 0].all():
            doubts = [*doubts, "no specimen at a load of 0 is uninjured, so 0 may stand for unknown"]
    return Suggestion(
        flags=flags,
        arguments=trial.candidate.arguments,
        when=f"if {'; and '.join(conditions)}",
        reading=repr(data),
        counts=data.counts,
        sure=not doubts,
        why=BETWEEN_DOUBTS.join(doubts) or "names and values agree, and no other reading comes close",
        bad_cells=[cell.described(table) for cell in trial.bad_cells],
    )


def _notes(table: Table, profiles: Sequence[Profile], trials: Sequence[Trial], has_fault: bool) -> Iterator[str]:
    if not len(table):
        yield "The table has a header but no rows."
        return
    if len(set(table.names)) < len(table.names):
        yield "Some columns share a name, so no flag can name them. Rename them."
    if trials:
        yield from (notice.message for notice in origin_of(trials[0].data).unused.values())
        yield from about_modes(trials[0].data, "The first suggestion")
        yield from about_conditions(trials[0].data)
    elif any(map(counts_survivors, profiles)):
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
    if not trials:
        yield from table.notes


def about_modes(data: Observations, reading: str) -> Iterator[str]:
    """`reading` is what the note calls the reading that gave these observations."""
    for name, modes in islice(mode_columns(data), 1):
        yield (
            f"Column {name!r} seems to name each failure's mode ({listed(modes, 5)}). {reading} gives one "
            f"curve for failure by any mode. For a curve for each mode as well, add --mode {quoted(name)}."
        )


def about_conditions(data: Observations, in_use: Collection[str] = ()) -> Iterator[str]:
    origin = origin_of(data)
    conditions = sorted(possible_conditions(data, judged_entries(data), in_use), key=lambda each: not each.is_quantity)
    groups = [each.name for each in conditions if each.is_group and is_in_steps(each.values)]
    if names := [each.name for each in conditions if each.levels or each.name in groups]:
        yield (
            f"The tests differ in {listed(map(repr, names), 5)}. One curve would pool them, and the fit cautions if "
            f"that clearly matters. To keep them apart, add --covariates {quoted(formula_name(names[0], origin.table))}"
            ", or choose one value with --where." + "".join(f" {advice_to_group(name)}" for name in groups[:1])
        )
