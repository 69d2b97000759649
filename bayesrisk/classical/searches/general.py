"""The general search, for a likelihood that need not be concave and may have several maxima, or none.

It climbs from the curve that fits without the further terms, and from the best of a scan at each of several
steepnesses. The highest point that it reaches is the estimate if it is a strict maximum. Else the likelihood has its
least upper bound in some limit, and the way that the climb went says which.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy import special

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import listed
from bayesrisk.classical.climbing import FLAT, Likelihood, climb_by_steepness, free_space, within_reach
from bayesrisk.classical.concave import COEFFICIENTS, STEEPNESS, Concave
from bayesrisk.classical.estimate import FALLING, UNSETTLED, Estimate, NoMaximum
from bayesrisk.classical.existence import why_no_maximum
from bayesrisk.classical.newton import Peak, Subspace
from bayesrisk.classical.profile import Profile
from bayesrisk.classical.searches.base import Search
from bayesrisk.classical.stretched import StretchedProfile, is_stretched
from bayesrisk.data.observations import loads_of
from bayesrisk.model.combinations import Feature
from bayesrisk.model.likelihood import loglik
from bayesrisk.model.parameters import EDGE, Role, indices

# The scan: its values of θ's log sigma, and the most locations and rows that it takes.
_LOG_SIGMAS = (0.0, -1.3, 1.0, -2.5, -5.0)
_MOST_LOCATIONS, _MOST_ROWS = 40, 200
# The least curvature of a strict maximum.
_STRICT = 1e-6

_BEFORE_ENTRY = NoMaximum(
    "the hazard after entry does not rise enough to show how many specimens failed before it, so the likelihood keeps "
    "rising as ever more are supposed to. Add specimens that were observed from the start, or --fix the shape."
)
_SCATTER_VANISHES = NoMaximum(
    "at some values of --sigma-covariates the tests fit a step, or a flat line, best, so the scatter there has no best "
    "value. Merge categories, test more specimens there, or leave out --sigma-covariates."
)


class GeneralSearch(Search):
    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        if cause := self._obstacle():
            return cause
        likelihood = self.numpy_likelihood
        if start is not None and self.is_sound(likelihood, near := self.climb(likelihood, start)):
            return near
        peaks = sorted((self.climb(likelihood, each) for each in self.starts()), key=lambda peak: -peak.value)
        highest = (peak for peak in peaks if peak.value > peaks[0].value - 1e-7)
        return next((peak for peak in highest if self.is_sound(likelihood, peak)), None) or self._limit(peaks[0].point)

    def highest_loglik(self, start: Array | None = None) -> float:
        starts = self.starts() if start is None else [start, *islice(self.starts(), 1)]
        return max(self.climb(self.numpy_likelihood, each).value for each in starts)

    def profile(self, estimate: Estimate, x: Array) -> Profile:
        if is_stretched(self.model):
            return StretchedProfile(self.model, self.box(), estimate, x)
        return super().profile(estimate, x)

    # Where it starts.

    @cached_property
    def _plain(self) -> Concave:
        return Concave(self.model.without_terms())

    def starts(self) -> Iterator[Array]:
        """The best first."""
        curve, rows, space = self.model.single, self.model.rows, free_space(self.model)
        rows = rows.take(slice(None, None, len(rows) // _MOST_ROWS + 1))
        plain, found = np.zeros(curve.size), []
        u = self._plain.solve().point
        if u[STEEPNESS] > FLAT:
            plain[indices(curve.coefficients)] = np.clip(u[COEFFICIENTS] / u[STEEPNESS], -10, 10)
        y = curve.axis.standardise(loads_of(rows.lower, rows.upper)) - curve.local(plain, rows.x)[curve.location]
        y = np.unique(y[np.isfinite(y)]) if np.isfinite(y).any() else np.zeros(1)
        medians = np.concatenate([y, (y[1:] + y[:-1]) / 2])
        medians = np.sort(medians)[:: len(medians) // _MOST_LOCATIONS + 1]
        with np.errstate(all="ignore"):
            for log_sigma in _LOG_SIGMAS:
                scan = np.tile(plain, (len(medians), 1))
                scan[:, curve.log_sigma] = min(log_sigma, self.box()[1][curve.log_sigma])
                scan = self._allowed(scan, space)
                scan[:, curve.location] += medians - curve.first_at(scan, np.zeros(len(curve.columns))).y(0.5)[:, 0]
                scan = self._allowed(self._with_shares(scan), space)
                values = np.nan_to_num(loglik(curve, scan, rows), nan=-np.inf)
                found.append((values.max(), scan[values.argmax()]))
        yield from (start for _, start in sorted(found, key=lambda each: -each[0]))

    def _with_shares(self, scan: Array) -> Array:
        """Each curve with a few values of the background and of the ceiling, which is at least the share injured."""
        curve, rows = self.model.single, self.model.rows
        injured = rows.weight @ np.isfinite(rows.upper) / rows.specimens
        ceilings = injured + (1 - injured) * np.array([0.001, 0.1, 0.5, 0.9])
        for share, values in ((curve.background, np.array([0.02, 0.1, 0.3])), (curve.ceiling, ceilings)):
            if share:
                scan = np.repeat(scan, len(values), axis=0)
                scan[:, share] = np.resize(special.logit(np.clip(values, 1e-9, 0.999)), len(scan))
        return scan

    @staticmethod
    def _allowed(thetas: Array, space: Subspace) -> Array:
        return space.origin + thetas[:, space.free] @ space.basis.T

    # How it climbs.

    def climb(self, likelihood: Likelihood, start: Array) -> Peak:
        """A background that runs to 0, or a ceiling to 1, is put exactly there."""
        curve, space, box = self.model.single, free_space(self.model), within_reach(self.model, self.box())
        peak = climb_by_steepness(self.model, likelihood, space, start, box)
        for share, side in ((curve.background, -1), (curve.ceiling, 1)):
            if share and share.index in space.free and side * peak.point[share] > box[1][share] - 8:
                face = space.holding(share.index, side * EDGE)
                on_face = climb_by_steepness(self.model, likelihood, face, peak.point, box)
                if on_face.value > peak.value - 1e-9:
                    space, peak = face, on_face
        return peak

    def is_sound(self, likelihood: Likelihood, peak: Peak) -> bool:
        theta, space, log_sigma = peak.point, free_space(self.model), self.model.single.log_sigma
        is_flat = log_sigma.index in space.free and theta[log_sigma] > -np.log(2 * FLAT)
        if not peak.converged or is_flat:
            return False
        for quantity, _ in self.resting(theta):
            space = space.holding(quantity.parameter.index, theta[quantity.parameter])
        with np.errstate(all="ignore"):
            curvature = -likelihood(space)(theta[space.free])[2]
        return bool(np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature).min(initial=1.0) > _STRICT)

    # Why there may be no maximum.

    def _obstacle(self) -> NoMaximum | None:
        """Where a plain curve can fit every row ever better, so can this one. A trend may show only with its terms."""
        cause = why_no_maximum(self._plain) if len(self._plain.model.rows) else None
        return self.too_few_loads() if cause is None or cause is FALLING else cause

    def _limit(self, theta: Array) -> NoMaximum:
        """In words, from where the best climb ended."""
        curve = self.model.single
        log_sigma = theta[curve.log_sigma]
        if np.ptp(curve.local(theta, self.model.rows.x)[curve.log_sigma]) > 4:
            return _SCATTER_VANISHES
        if self.model.has(Feature.ENTRY) and log_sigma > -2:
            return _BEFORE_ENTRY
        shares = [each.name for each in curve.parameters.with_role(Role.RESPONSE)]
        if shares and log_sigma < -2:
            return NoMaximum(
                f"a step fits best, with the {listed(shares)} explaining every test that is at odds with it, so the "
                "data cannot say how steep the curve is. Test more specimens where the risk rises, or --fix the shape."
            )
        if shares and log_sigma < 3:
            return NoMaximum(
                f"the tests cannot tell the {listed(shares)} from the curve. Test controls without a load, or loads at "
                "which the risk has levelled off; or state it with --fix."
            )
        return FALLING if log_sigma >= 3 else UNSETTLED
