"""Integrates a density of two variables, by importance weights on an adaptive lattice.

First a grid is fitted to the density. It has rows of equal outer variable, each with its own cells for the
inner one. Each pass moves rows and cells so that they share the cube root of the last pass's density equally,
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

# Rows and cells of the first grid, and of the later ones.
FIRST_GRID = 18, 24
_LATER_GRID = 24, 24
_MOST_PASSES = 12
# The share of the cube root that is given up at each end; of the density itself, that is far less.
_GIVEN_UP = 0.001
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
    """`grid` must span all of the density, however coarsely."""
    rows, cells = _LATER_GRID
    for _ in range(_MOST_PASSES):
        inner, outer = np.broadcast_arrays(middles(grid.inner), middles(grid.outer)[:, None])
        values = np.nan_to_num(log_density(outer, inner), nan=-1e300, neginf=-1e300)
        tops = values.max(axis=1, keepdims=True)
        by_cell = np.exp(values - tops.max()) * np.diff(grid.inner)
        mass = by_cell * np.diff(grid.outer)[:, None]
        is_resolved = mass.sum(axis=1).max() < 0.16 * mass.sum() and mass.max() < 0.025 * mass.sum()

        moved = _equal_shares(grid.inner, np.exp((values - tops) / 3), cells)
        edges = _equal_shares(grid.outer[None], np.cbrt(by_cell.sum(axis=1))[None], rows)[0]
        # A new row gets its cells from the two old rows around it.
        place = np.interp(middles(edges), middles(grid.outer), np.arange(len(moved)))
        below = np.minimum(place.astype(int), len(moved) - 2)
        grid = Grid(edges, moved[below] + (place - below)[:, None] * (moved[below + 1] - moved[below]))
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
        log_area = np.log(height * width)
    return Points(grid.outer[row] + along_row * height, grid.inner[row, cell] + along_cell * width, log_area)


def _equal_shares(edges: Array, density: Array, cells: int) -> Array:
    """New edges for each row, between which `density` has equal mass."""
    mass = density * np.diff(edges)
    padded = np.pad(mass, ((0, 0), (1, 1)))
    mass = mass + 0.05 * (padded[:, 2:] + padded[:, :-2])  # a peak may hide beside the best cell
    total = np.cumsum(np.pad(mass, ((0, 0), (1, 0))), axis=1)
    lift = 2 * np.arange(len(edges))[:, None]  # so that one interpolation serves all rows
    shares = np.linspace(_GIVEN_UP, 1 - _GIVEN_UP, cells + 1) + lift
    return np.interp(shares, (total / total[:, -1:] + lift).ravel(), edges.ravel())
