"""Warnings about several modes of failure."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from bayesrisk._errors import Notice, note
from bayesrisk._words import counted
from bayesrisk.analysis.one_fit import Analysis


def unmeasured_modes(analysis: Analysis) -> Iterator[Notice]:
    data = analysis.data
    unmeasured = data.count[np.isfinite(data.upper) & (data.lower != data.upper)].sum()
    if analysis.modes and unmeasured:
        yield Notice(
            "modes-unmeasured",
            f"For {counted(unmeasured, 'failure')} the exact load is unknown. The modes that such a row does not name "
            "are taken to have survived its whole load. That is right if one mode does not hide another, as with "
            "injuries found afterwards; name all of a specimen's as A+B. If the first mode ends the test, the loads "
            "are too high: leave out --mode for the risk of any.",
        )


def of_each_mode(
    analysis: Analysis, known: Iterable[Notice], notices_of: Callable[[Analysis], Iterable[Notice]]
) -> Iterator[Notice]:
    """The cautions of each mode's own fit that are not `known`. They concern that mode's loads, so here they are notes.

    A mode that does not follow its family is the exception, since the risk of any is made from it.
    """
    codes = {notice.code for notice in known}
    for mode, own in analysis.modes.items():
        for notice in notices_of(own):
            if notice.is_caution and notice.code not in codes:
                message = f"For {mode} alone: {notice.message}"
                yield Notice(notice.code, message) if notice.code == "poor-fit" else note("one-mode", message)
