"""The numbers behind the report's read-out: every band at every level, on one fine grid of loads."""

from typing import Any

import numpy as np

from bayesrisk.analysis.json_values import plain
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.precision import reported_precision
from bayesrisk.output.curves import band_at_levels, default_bands, drawn_bands, shown_range
from bayesrisk.output.figures.curve import plot_stage
from bayesrisk.output.figures.files import Drawing
from bayesrisk.output.figures.style import band_name

_POINTS = 1001
_OTHER_LEVELS = (0.5, 0.9, 0.95)


def readout_of(analysis: Analysis) -> dict[str, Any] | None:
    """The page interpolates linearly. Points crowd near 0, where a curve may rise steeply.

    A band's `error` is its Monte Carlo error, as a share of a limit's distance from the estimate.
    """
    drawn = drawn_bands(analysis)
    x = analysis.x_at()
    if not drawn or analysis.setup.is_one_of_several:
        return None
    shown = shown_range(analysis)
    loads = shown.loads(_POINTS)
    if shown.low == 0:
        loads = np.union1d(loads, np.geomspace(shown.high * 1e-6, shown.high * 0.03, 150))
    levels = sorted({*_OTHER_LEVELS, analysis.options.level})
    bands = [
        {
            "method": band,
            "name": band_name(band),
            "drawn": band in default_bands(analysis),
            "error": reported_precision(analysis).by_distance if band.is_credible else 0.0,
            "levels": np.round(band_at_levels(analysis, band, loads, x, levels), 6),
        }
        for band in drawn
    ]
    stage, frame = plot_stage(analysis)
    numbers = {
        "loads": loads,
        "log": shown.is_log,
        "levels": levels,
        "level": analysis.options.level,
        "bands": bands,
        "frame": frame,
    }
    return {
        "numbers": plain(numbers),
        "image": Drawing(stage).address(),
        "words": analysis.words,
    }
