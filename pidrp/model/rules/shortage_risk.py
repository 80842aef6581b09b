"""How demand scatters around its forecast, and the chance of running short that follows."""

import numpy as np

from pidrp.model.arrays import Floats, ratio
from pidrp.model.problem import Problem

# The correlation between the forecast errors of any two days: a level that is off stays off.
PERSISTENCE = 0.15
# Errors are as skewed as a log-normal whose coefficient of variation is the demand's own, within
# this range. Even steady sellers have surprises, and more of them upwards.
SKEW = 0.3, 2


def summed_error(sum_of_stds: Floats, sum_of_variances: Floats) -> Floats:
    """The standard deviation of the error over several days."""
    return np.sqrt(PERSISTENCE * sum_of_stds**2 + (1 - PERSISTENCE) * sum_of_variances)


class ForecastError:
    """The demand beyond its `mean`. A margin is stock that is held on top of that mean."""

    def __init__(self, mean: Floats, std: Floats) -> None:
        variation = ratio(std, mean, np.inf).clip(*SKEW)
        self._scale, self._spread = std / variation, np.sqrt(np.log1p(variation**2))

    def chance_above(self, margin: Floats) -> Floats:
        from scipy.special import ndtr

        return np.where(self._scale > 0, ndtr(-self._score(margin)), margin < 0)

    def margin_for(self, chance: Floats) -> Floats:
        from scipy.special import ndtri

        margin: Floats = self._scale * np.expm1(-self._spread * (ndtri(chance) + self._spread / 2))
        return margin

    def expected_above(self, margin: Floats) -> Floats:
        from scipy.special import ndtr

        beyond: Floats = self._scale * ndtr(self._spread - self._score(margin))
        beyond -= (self._scale + margin) * self.chance_above(margin)
        return beyond

    def _score(self, margin: Floats) -> Floats:
        share = np.maximum(ratio(margin, self._scale), 1e-12 - 1)
        score: Floats = np.log1p(share) / self._spread + self._spread / 2
        return score


def shortage_risk(problem: Problem, received: Floats) -> Floats:
    """Return the chance by item and day, if the plan is carried out unchanged.

    Lost demand is not carried over. So a day runs short only if every run of days that ends with it
    needs more than arrives in it, and the least likely of these runs gives the chance.
    """
    surplus = received - problem.demand
    surplus[:, 0] += problem.opening_stock
    risk = np.ones(surplus.shape)
    for first in range(problem.n_days):
        mean, std = problem.demand[:, first:], problem.demand_std[:, first:]
        error = summed_error(std.cumsum(axis=1), (std**2).cumsum(axis=1))
        left = surplus[:, first:].cumsum(axis=1).round(problem.decimals)
        chance = ForecastError(mean.cumsum(axis=1), error).chance_above(left)
        np.minimum(risk[:, first:], chance, out=risk[:, first:])
    return risk.round(6)
