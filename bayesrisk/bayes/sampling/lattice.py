"""Integrates a density of two variables, by importance weights on an adaptive lattice.

First a grid is fitted to the density. It has rows of equal outer variable, each with its own cells for the
inner one. Each pass moves rows and cells so that they share the last pass's density, to the power 0.4, equally,
which resolves the tails as well. Then a golden-ratio lattice on the unit square is mapped through that grid,
and each point is weighted by the density there times the area of its cell. Nothing is random.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.monte_carlo import Method

# From the outer and the inner variable, as arrays of one shape.
LogDensity = Callable[[Array, Array], Array]

# Rows and cells of the first grid, of the later ones, and of the last, whose density is only interpolated.
FIRST_GRID = 18, 24
_LATER_GRID = 24, 24
_FINAL_GRID = 64, 64
_POWER = 0.4
# An old cell is cut into this many parts when new edges are placed.
_PARTS = 4
_MOST_PASSES = 12
# Passes end when the integral has changed by less than this share, and no row holds more than that share of it.
_SETTLED, _FULLEST_ROW = 0.05, 0.16
# The share of that power that is given up at each end; of the density itself, that is far less.
_GIVEN_UP = 0.0007
_GOLDEN = (5**0.5 - 1) / 2


class Grid(NamedTuple):
    """The edges of the rows, and those of each row's cells."""

    outer: Array
    inner: Array


class Points(NamedTuple):
    """With the logarithm of the area that each stands for."""

    outer: Array
    inner: Array
    log_area: Array


def middles(edges: Array) -> Array:
    return (edges[..., 1:] + edges[..., :-1]) / 2


def fitted_grid(log_density: LogDensity, grid: Grid) -> Grid:
    """`grid` must span all of the density. It may be coarse, but equally so in all rows.

    A funnel needs cells that narrow with it.
    """
    rows, cells = _LATER_GRID
    log_total = np.nan
    for _ in range(_MOST_PASSES):
        inner, outer = np.broadcast_arrays(middles(grid.inner), middles(grid.outer)[:, None])
        values = np.maximum(log_density(outer, inner), -1e300)
        values[np.isnan(values)] = -1e300
        tops = values.max(axis=1, keepdims=True)
        by_row = (np.exp(values - tops.max()) * np.diff(grid.inner)).sum(axis=1)
        mass = by_row * np.diff(grid.outer)
        before, log_total = log_total, tops.max() + np.log(mass.sum())
        is_resolved = abs(log_total - before) < _SETTLED and mass.max() < _FULLEST_ROW * mass.sum()

        if is_resolved:
            rows, cells = _FINAL_GRID
        moved = _equal_shares(grid.inner, np.exp(_POWER * (values - tops)), cells)
        edges = _equal_shares(grid.outer[None], by_row[None] ** _POWER, rows)[0]
        # A new row gets its cells from the two old rows around it.
        grid = Grid(edges, _between(moved.T, np.interp(middles(edges), middles(grid.outer), np.arange(len(moved)))).T)
        if is_resolved:
            break
    return grid


def lattice_points(grid: Grid, count: int) -> Points:
    """In an order under which each of the batches for the error is an interleaved lattice of its own."""
    number = np.arange(count).reshape(-1, Method.INTEGRATION.batches).T.ravel()
    rows, cells = len(grid.outer) - 1, grid.inner.shape[1] - 1
    row, along_row = np.divmod(rows * (number + 0.5) / count, 1)
    cell, along_cell = np.divmod(cells * ((number + 0.5) * _GOLDEN % 1), 1)
    row, cell = row.astype(int), cell.astype(int)
    height, width = np.diff(grid.outer)[row], np.diff(grid.inner)[row, cell]
    with np.errstate(divide="ignore"):
        log_area = np.log(height * width * rows * cells / count)
    return Points(grid.outer[row] + along_row * height, grid.inner[row, cell] + along_cell * width, log_area)


def _equal_shares(edges: Array, density: Array, cells: int) -> Array:
    """New edges for each row, between which `density` has equal mass.

    It is interpolated between the old cells' middles, so that a peak beside the best cell is not lost.
    """
    old = density.shape[1]
    fine = np.linspace(0, old, _PARTS * old + 1)
    edges = _between(edges, fine)
    total = np.zeros(edges.shape)
    total[:, 1:] = np.cumsum(_between(density, np.clip(middles(fine) - 0.5, 0, old - 1)) * np.diff(edges), axis=1)
    lift = 2 * np.arange(len(edges))[:, None]  # so that one interpolation serves all rows
    shares = np.linspace(_GIVEN_UP, 1 - _GIVEN_UP, cells + 1) + lift
    return np.interp(shares, (total / total[:, -1:] + lift).ravel(), edges.ravel())


def _between(values: Array, places: Array) -> Array:
    """Each row's values at fractional column numbers."""
    below = np.minimum(places.astype(int), values.shape[1] - 2)
    return values[:, below] + (places - below) * np.diff(values)[:, below]
