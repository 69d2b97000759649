"""The ways in which a column of outcomes may say who was injured."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from bayesrisk._words import listed
from bayesrisk.data.outcomes import TICKS, meanings_among, word_of
from bayesrisk.data.roles.evidence import below_limit_word, is_ticked, is_yes_no, survivor_words, word_at_limits
from bayesrisk.data.roles.names import Hint, leaves_coding_open
from bayesrisk.data.roles.patterns import lie_at_limits, outlast
from bayesrisk.data.roles.profile import Profile

_MOST_MODES = 12
_MODES_OFFERED = 2
_NO_MODE = frozenset(["none", "0", "keine", "kein"])
_KIND_CODES = {
    "R's Surv": {"0": "right", "1": "exact", "2": "left", "3": "interval"},
    "brms": {"-1": "left", "0": "exact", "1": "right", "2": "interval"},
}


@dataclass(frozen=True, kw_only=True)
class Coding:
    """The arguments that read the column as --event, and as --outcome where that can be said."""

    for_event: dict[str, str]
    for_outcome: dict[str, str] | None
    condition: str = ""
    score: float = 0.0
    # Why it is a guess, where that is more than its condition's being unproven.
    doubt: str = ""
    # The condition of the usual coding, where this is its opposite.
    replaces: str = ""


def _coding(column: Profile, condition: str = "", score: float = 0.0, **arguments: str) -> Coding:
    return Coding(
        for_event={"event": column.name, **arguments},
        for_outcome={"outcome": column.name, **arguments},
        condition=condition,
        score=score,
    )


def codings_of(column: Profile, load: Profile) -> Iterator[Coding]:
    column = column.without_stray
    meanings = meanings_among(column.words)
    if column.hints_at(Hint.BELOW_LIMIT) and not column.hints_at(Hint.DETECTION):  # it marks no survivors
        return
    if is_ticked(column):
        yield _ticks(column)
    elif is_yes_no(column):
        yield from _yes_or_no(column, load)
    elif None not in meanings.values():
        yield from _known_words(column)
    elif all(word.isdecimal() for word in column.words):
        yield from _numeric_codes(column, load)
    elif len(column.words) <= _MOST_MODES:
        yield from _own_words(column)
    else:  # to be tried, so that its fault is shown
        yield _coding(column)


def _ticks(column: Profile) -> Coding:
    mark = next(iter(column.spellings.values()))
    if column.hints_at(Hint.SURVIVED):
        return Coding(
            for_event={"censored": column.name, "otherwise": "injured"},
            for_outcome=None,
            condition=f"{mark} in {column.name!r} marks a survivor, and an empty cell a failure",
            score=-1.0,
        )
    condition = f"{mark} in {column.name!r} marks an injury, and an empty cell none"
    return _coding(column, condition, injured_value=mark, otherwise="uninjured")


def _yes_and_no(column: Profile) -> tuple[str | None, str | None]:
    """How the column spells each, if it has it."""
    meanings = meanings_among(column.words)
    yes = next((column.spellings[word] for word in meanings if meanings[word] or word in TICKS), None)
    no = next((column.spellings[word] for word in meanings if meanings[word] is False), None)
    return yes, no


def _as_written(column: Profile) -> str:
    yes, no = _yes_and_no(column)
    return f"{yes} in {column.name!r} means injured" if yes else f"{no} in {column.name!r} means uninjured"


def _yes_or_no(column: Profile, load: Profile) -> Iterator[Coding]:
    (yes, no), as_written = _yes_and_no(column), _as_written(column)
    if not column.hints_at(Hint.SURVIVED):
        condition = "" if column.hints_at(Hint.INJURY) else as_written
        yield _coding(column, condition, 0.0 if yes and no else -0.5)
        return
    yield Coding(
        for_event={"censored": column.name},
        for_outcome={"outcome": column.name, "injured_value": no} if no else None,
        condition=f"{yes} in {column.name!r} means survived" if yes else f"{no} in {column.name!r} means injured",
        score=-0.1,
    )
    if column.hints_at(Hint.CENSORING):
        condition = f"{as_written}, against its name, as in some of R's data sets"
        # Survivors tend to last longer than failures, which decides where the name does not.
        is_early = load.values is not None and outlast(load.values, ~column.rows_with(["1"]))
        score = 0.0 if is_early and leaves_coding_open(column.name) else -0.9
        yield Coding(for_event={"event": column.name}, for_outcome=None, condition=condition, score=score)


def reversed_coding(column: Profile) -> Coding | None:
    """Yes for a survivor; None where the column's name or its words rule that out."""
    column = column.without_stray
    yes, no = _yes_and_no(column)
    if not (is_yes_no(column) and yes and no) or column.hints_at(Hint.INJURY, Hint.SURVIVED):
        return None
    return Coding(
        for_event={"censored": column.name},
        for_outcome={"outcome": column.name, "injured_value": no},
        condition=f"{yes} in {column.name!r} means survived",
        doubt="the loads speak for that coding, but it is unusual",
        replaces=_as_written(column),
    )


def limit_coding(column: Profile, load: Profile) -> Coding | None:
    """A flag for values that lie below their load, a limit of detection. Its words or the loads must show it."""
    column = column.without_stray
    yes, no = _yes_and_no(column)
    if word := below_limit_word(column) or word_at_limits(column, load.name, load.values):
        yes, no = column.spellings[word], next((column.spellings[each] for each in column.words if each != word), None)
    elif not is_yes_no(column):
        return None
    if yes is None or load.values is None or load.has_marks or (no is None and not column.empty):
        return None
    marks_detection = column.hints_at(Hint.DETECTION) and not column.hints_at(Hint.BELOW_LIMIT)
    is_yes = column.rows_with([word_of(yes)])
    is_named = bool(below_limit_word(column)) or column.hints_at(Hint.BELOW_LIMIT)
    if is_named or word:
        below, exact = yes, no or ""
    elif load.hints_at(Hint.LIFE) or (column.hints_at(Hint.INJURY) and not marks_detection):
        return None
    elif not marks_detection and lie_at_limits(load.values, is_yes):
        below, exact = yes, no or ""
    elif lie_at_limits(load.values, ~is_yes):
        below, exact = no or "", yes
    else:
        return None
    return Coding(
        for_event={"kind": column.name, "kind_values": f"{below}=left,{exact}=exact"},
        for_outcome=None,
        condition=f"{below or 'an empty cell'} in {column.name!r} marks a value below its limit; the others are exact",
        score=1.0,
        doubt="" if is_named else "only their low loads show that those rows are limits",
    )


def kind_codings(column: Profile) -> Iterator[Coding]:
    """Numbers for the kinds of censoring, by each convention that has them all."""
    for place, (program, kinds) in enumerate(_KIND_CODES.items()):
        if set(column.words) <= set(kinds):
            values = ",".join(f"{code}={kind}" for code, kind in kinds.items() if code in column.words)
            yield Coding(
                for_event={"kind": column.name, "kind_values": values},
                for_outcome=None,
                condition=f"{column.name!r} codes the kinds of censoring as {program} does",
                score=0.5 - 0.1 * place,
                doubt="programs differ in these codes",
            )


def _known_words(column: Profile) -> Iterator[Coding]:
    meanings = meanings_among(column.words)
    if column.empty and all(meanings.values()):
        yield _coding(column, f"an empty cell in {column.name!r} means uninjured", otherwise="uninjured")
    elif column.empty and not any(meanings.values()):
        condition = f"an empty cell in {column.name!r} means a failure"
        yield Coding(for_event={"censored": column.name, "otherwise": "injured"}, for_outcome=None, condition=condition)
    else:
        yield _coding(column, score=0.2)


def _numeric_codes(column: Profile, load: Profile) -> Iterator[Coding]:
    """1/2, where R takes 2 for the failure; or 0 for a survivor and a number for each mode, or for each kind."""
    codes = sorted((word for word in column.words if word != "0"), reverse=True)
    if "0" not in column.words:
        for place, code in enumerate(codes):
            yield _coding(column, f"{code} in {column.name!r} means injured", -0.1 * place, injured_value=code)
        return
    if column.hints_at(Hint.CENSORING):
        condition = f"0 in {column.name!r} means a failure, and any other number a survivor"
        usual = [_coding(column, condition, injured_value="0", otherwise="uninjured")]
    else:
        usual = list(_modes(column, codes[::-1], score=-1.0))
    if codes != ["2", "1"] or column.hints_at(Hint.MODE):
        yield from usual
        return
    # These are R's kinds too, without the intervals that would need two bounds. Only limits would tell them apart.
    doubt = f"{column.name!r} may as well code kinds of censoring, which --kind-values reads"
    yield from (replace(coding, doubt=doubt) for coding in usual)
    are_limits = load.values is not None and lie_at_limits(load.values, column.rows_with(["2"]))
    yield replace(next(kind_codings(column)), score=usual[0].score + (0.1 if are_limits else -0.1))


def _own_words(column: Profile) -> Iterator[Coding]:
    meanings = meanings_among(column.words)
    survivors = survivor_words(column) | (_NO_MODE & set(column.words))
    survivors |= {word for word, meaning in meanings.items() if meaning is False}
    rest = [word for word, _ in column.words.most_common() if word not in survivors]
    has_known_injury = any(meanings.values())
    if survivors and has_known_injury and not column.hints_at(Hint.MODE) and "none" not in survivors:
        yield _coding(column)  # a stray word among known ones: to be tried, so that its fault is shown
    elif rest and (survivors or (column.empty and column.hints_at(Hint.MODE, Hint.INJURY))):
        if column.hints_at(Hint.REMARK):
            yield _coding(column)
        else:
            yield from _modes(column, rest, score=-0.3, others_are_known=_are_known(survivors) and not column.empty)
    elif len(rest) == 2 and not column.hints_at(Hint.MODE):
        injured = [word for word in rest if meanings[word]] or sorted(rest, key=lambda word: word not in TICKS)
        for word in injured:
            spelling = column.spellings[word]
            yield _coding(column, f"{spelling!r} in {column.name!r} means injured", injured_value=spelling)
    elif survivors:
        yield _coding(column)


def _are_known(survivors: set[str]) -> bool:
    return all(meaning is False for meaning in meanings_among(survivors).values())


def _modes(column: Profile, words: list[str], score: float, others_are_known: bool = True) -> Iterator[Coding]:
    """Any mode as a failure; then one mode, with a failure by another as a survivor of this one."""
    modes = [column.spellings[word] for word in words]
    otherwise = {} if others_are_known else {"otherwise": "uninjured"}
    condition = f"{listed(map(repr, modes))} in {column.name!r} {'all mean' if len(modes) > 1 else 'means'} injured"
    if column.empty:
        condition += ", and an empty cell uninjured"
    yield _coding(column, condition, score, injured_value=",".join(modes), **otherwise)
    for mode in modes[:_MODES_OFFERED] if len(modes) > 1 else []:
        condition = f"the curve is for {mode!r} alone, and any other mode ends a test without it"
        arguments = {"event": column.name, "injured_value": mode, "otherwise": "uninjured"}
        yield Coding(for_event=arguments, for_outcome=None, condition=condition, score=score - 0.8)
