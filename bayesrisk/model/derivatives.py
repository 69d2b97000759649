"""The score and the information in θ, row by row.

A row depends on the coefficients only through its local parameters, so its derivatives are held in those few, and
expanded to the coefficients when needed. Memory is linear in the rows.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.chain_rule import Differentiated
from bayesrisk.model.curves import Curve, SingleCurve
from bayesrisk.model.jets import JETS, Jet
from bayesrisk.model.parameters import indices
from bayesrisk.model.rows import Rows


@dataclass(frozen=True, eq=False)
class Derivatives:
    """For one specimen of each row: the log-likelihood, and its local gradient and Hessian."""

    curve: Curve
    rows: Rows
    value: Array
    gradient: Array
    hessian: Array

    def take(self, index: Array) -> "Derivatives":
        return Derivatives(
            self.curve, self.rows.take(index), self.value[index], self.gradient[index], self.hessian[index]
        )

    def expand(self, local: Array) -> Array:
        """Each row's local vector, as a vector in all of θ."""
        found = np.zeros((len(local), self.curve.size))
        found[:, indices(self.curve.parameters.local)] = local
        for moved, coefficients, columns, _ in self.curve.predictors:
            found[:, coefficients] = (local @ moved)[:, None] * self.rows.x[:, columns]
        return found

    @property
    def scores(self) -> Array:
        return self.expand(self.gradient)

    def total(self) -> tuple[float, Array, Array]:
        """The log-likelihood of all specimens, with its gradient and Hessian in θ."""
        curve, weight, x = self.curve, self.rows.weight, self.rows.x
        local = np.array(indices(curve.parameters.local))
        gradient, hessian = np.zeros(curve.size), np.zeros((curve.size, curve.size))
        gradient[local] = weight @ self.gradient
        hessian[local[:, None], local] = (weight @ self.hessian.reshape(len(weight), -1)).reshape(len(local), -1)
        for moved, own, columns, _ in curve.predictors:
            mixed = weight[:, None] * (self.hessian @ moved)
            gradient[own] = (weight * (self.gradient @ moved)) @ x[:, columns]
            hessian[local, own] = mixed.T @ x[:, columns]
            hessian[own, local] = hessian[local, own].T
            for other in curve.predictors:
                hessian[own, other.coefficients] = (x[:, columns].T * (mixed @ other.moved)) @ x[:, other.columns]
        return float(weight @ self.value), gradient, hessian


def derivatives(curve: Curve, theta: Array, rows: Rows) -> Derivatives:
    """For a collection, of the sum of the members' log-likelihoods, whose maximum is where each has its own."""
    size, start = len(curve.parameters.local), 0
    value, gradient, hessian = np.zeros(len(rows)), np.zeros((len(rows), size)), np.zeros((len(rows), size, size))
    for at, (member, part) in enumerate(zip(curve.members, curve.parts, strict=True)):
        used, own = curve.bears_on(at, rows), slice(start, start + len(member.parameters.local))
        with np.errstate(all="ignore"):
            jet = _of_single(member, theta[part], curve.rows_of(at, rows))
        value[used] += jet.value
        gradient[used, own], hessian[used, own, own] = jet.gradient, jet.hessian
        start = own.stop
    return Derivatives(curve, rows, value, gradient, hessian)


def _of_single(curve: SingleCurve, theta: Array, rows: Rows) -> Jet:
    """The steps of `log_likelihood`, with jets in place of numbers."""
    local, tests = curve.local(theta, rows.x), rows.tests
    pairs = zip(curve.components, curve.of_families(local, tests.grade), strict=True)
    of_families: list[Any] = [Differentiated(curve, component, plain, local, tests) for component, plain in pairs]
    variables = [Jet.variable(value, at, len(local)) for at, value in enumerate(local)]
    return curve.observed(of_families, variables, tests.entry, JETS).log_chance(curve.bounds(local, tests))
