"""The numbers behind the report's read-out: every band at every level, on one fine grid of loads."""

from typing import Any

import numpy as np

from bayesrisk.analysis.record import plain
from bayesrisk.analysis.state import State
from bayesrisk.output.curves import band_on_grid, drawn_methods, shown_range
from bayesrisk.output.figures.curve import plot_stage
from bayesrisk.output.figures.files import data_address
from bayesrisk.output.figures.style import band_name

_POINTS = 1001
_OTHER_LEVELS = (0.5, 0.9, 0.95)


def readout_of(state: State) -> dict[str, Any] | None:
    """The page interpolates linearly. Points crowd near 0, where a curve may rise steeply."""
    methods, x = drawn_methods(state), state.setup.x_at()
    if not methods:
        return None
    low, high, is_log = shown_range(state)
    loads = np.geomspace(low, high, _POINTS) if is_log else np.linspace(low, high, _POINTS)
    if low == 0:
        loads = np.union1d(loads, np.geomspace(high * 1e-6, high * 0.03, 150))
    levels = sorted({*_OTHER_LEVELS, state.options.level})
    bands = [
        {
            "method": method,
            "name": band_name(method),
            "levels": [np.round(band_on_grid(state, method, loads, x, level), 6) for level in levels],
        }
        for method in methods
    ]
    stage, frame = plot_stage(state)
    numbers = {
        "loads": loads,
        "log": is_log,
        "levels": levels,
        "level": state.options.level,
        "bands": bands,
        "frame": frame,
    }
    return {
        "numbers": plain(numbers),
        "image": data_address(stage),
        "load_name": state.setup.data._origin.load_name,
    }
