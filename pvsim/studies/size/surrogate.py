"""A Gaussian process that predicts a figure of the designs that were not tried, with its doubt."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from pvsim.floats import Floats
from pvsim.studies.size.space import Points, Space

_MOST_TO_TUNE_ON, _MOST_ITERATIONS = 80, 25
_STRETCH = 9.0  # one more unit matters ten times as much at the low end of a range as at the high end
_TREND_VARIANCE = 4.0
# For the logarithms of a length scale, the kernel's variance and the noise: the prior's mean and spread, and bounds.
_LENGTH, _VARIANCE, _NOISE = (0.0, 1.2, -3.0, 4.0), (-1.0, 3.0, -12.0, 4.0), (-9.0, 3.0, -16.0, 0.0)


@contextmanager
def one_thread() -> Iterator[None]:
    """On matrices so small, BLAS threads only wait for each other: beside busy workers, many times as long."""
    import scipy.linalg  # noqa: F401  # it has a BLAS of its own, which must be loaded to be limited
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, user_api="blas"):
        yield


class Surrogate:
    """A linear trend, which is most of a cost, plus a Matérn 5/2 kernel with a length scale for each axis."""

    def __init__(self, space: Space, points: Points, values: Floats, errors: Floats) -> None:
        from scipy import linalg  # slow to import

        self._space = space
        widths = [1 if axis.numbers is not None else len(axis.values) for axis in space.axes]
        self._axis_of = np.repeat(np.arange(len(widths)), widths)
        straight, bent = self._columns(points)
        self._origin = straight.mean(axis=0)
        self._spans = [np.where(np.ptp(each, axis=0) > 0, np.ptp(each, axis=0), 1.0) for each in (straight, bent)]
        self._centre, self._spread = values.mean(), values.std() or abs(values.mean()) or 1.0
        scores, noise = (values - self._centre) / self._spread, (errors / self._spread) ** 2
        self._trend, bent = self._features(points)

        some = np.linspace(0, len(points) - 1, min(len(points), _MOST_TO_TUNE_ON)).astype(int)
        tuned = np.exp(self._tune(self._trend[some], bent[some], scores[some], noise[some]))
        self._lengths, self._variance = tuned[self._axis_of], tuned[-2]
        self._bent = bent / self._lengths
        covariance = self._covariance(self._trend, self._bent, self._trend, self._bent) + np.diag(noise + tuned[-1])
        factor = linalg.cholesky(covariance, lower=True)
        self._whiten = linalg.solve_triangular(factor, np.eye(len(points)), lower=True)
        self._whitened = self._whiten @ scores

    def predict(self, points: Points) -> tuple[Floats, Floats]:
        """Means and standard deviations."""
        trend, _, known = self._relate(points)
        variances = self._variance + (trend**2).sum(axis=1) - (known**2).sum(axis=1)
        return self._centre + self._spread * known @ self._whitened, self._spread * np.sqrt(variances.clip(1e-14))

    def draw(self, points: Points, count: int, generator: np.random.Generator) -> Floats:
        """Surfaces that agree with what is known, as [draw, point]."""
        trend, bent, known = self._relate(points)
        covariance = self._covariance(trend, bent, trend, bent) - known @ known.T + 1e-9 * np.eye(len(points))
        deviations = generator.normal(size=(count, len(points))) @ np.linalg.cholesky(covariance).T
        return self._centre + self._spread * (known @ self._whitened + deviations)

    def _relate(self, points: Points) -> tuple[Floats, Floats, Floats]:
        trend, bent = self._features(points)
        bent = bent / self._lengths
        return trend, bent, self._covariance(trend, bent, self._trend, self._bent) @ self._whiten.T

    def _columns(self, points: Points) -> tuple[Floats, Floats]:
        """For the trend and for the kernel. An axis with no order has a column for each value."""
        columns = [
            np.eye(len(axis.values))[at] if axis.numbers is None else axis.shares[at, None]
            for axis, at in zip(self._space.axes, points.T, strict=True)
        ]
        straight = np.hstack(columns)
        return straight, np.log1p(_STRETCH * straight) / math.log1p(_STRETCH)

    def _features(self, points: Points) -> tuple[Floats, Floats]:
        straight, bent = self._columns(points)
        trend = np.column_stack([np.ones(len(points)), (straight - self._origin) / self._spans[0]])
        return math.sqrt(_TREND_VARIANCE) * trend, bent / self._spans[1]

    def _covariance(self, trend: Floats, bent: Floats, other_trend: Floats, other_bent: Floats) -> Floats:
        from scipy.spatial.distance import cdist

        return trend @ other_trend.T + self._variance * _matern(math.sqrt(5) * cdist(bent, other_bent))

    def _tune(self, trend: Floats, bent: Floats, scores: Floats, noise: Floats) -> Floats:
        """The likeliest logarithms of the length scales, the kernel's variance and the further noise."""
        from scipy import linalg, optimize

        axes, identity = range(len(self._space.axes)), np.eye(len(scores))
        by_axis = [bent[:, self._axis_of == axis] for axis in axes]
        gaps = np.array([((own[:, None] - own) ** 2).sum(axis=2) for own in by_axis])
        prior, prior_spread, *bounds = np.array([*(_LENGTH for _ in axes), _VARIANCE, _NOISE]).T
        fixed = trend @ trend.T + np.diag(noise)

        def unlikeliness(logs: Floats) -> tuple[float, Floats]:
            weights, (variance, more_noise) = np.exp(-2 * logs[:-2]), np.exp(logs[-2:])
            distances = np.sqrt(5 * np.tensordot(weights, gaps, 1))
            kernel = variance * _matern(distances)
            factor = linalg.cho_factor(fixed + kernel + more_noise * identity, lower=True, check_finite=False)
            inverse = linalg.cho_solve(factor, identity, check_finite=False)
            solved, offsets = inverse @ scores, (logs - prior) / prior_spread
            slope = (inverse - np.outer(solved, solved)) / 2
            by_length = weights * np.tensordot(gaps, slope * 5 / 3 * variance * (1 + distances) * np.exp(-distances), 2)
            gradient = np.array([*by_length, (slope * kernel).sum(), more_noise * np.trace(slope)])
            value = scores @ solved / 2 + np.log(np.diag(factor[0])).sum() + offsets @ offsets / 2
            return float(value), gradient + offsets / prior_spread

        options = {"maxiter": _MOST_ITERATIONS, "ftol": 1e-4}
        limits = optimize.Bounds(*bounds)
        return np.array(optimize.minimize(unlikeliness, prior, jac=True, bounds=limits, options=options).x)


def _matern(distances: Floats) -> Floats:
    return (1 + distances + distances**2 / 3) * np.exp(-distances)
