"""The chance of running short on each day, if a plan is carried out unchanged."""

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import Problem

# The correlation between the forecast errors of any two days: a level that is off stays off.
PERSISTENCE = 0.2


def shortage_risk(problem: Problem, received: Floats) -> Floats:
    """Return the chance by item and day, for normal errors of `demand_std`.

    Lost demand is not carried over. So a day runs short only if every run of days that ends with it
    needs more than arrives in it, and the least likely of these runs gives the chance.
    """
    from scipy.special import ndtr

    surplus = received - problem.demand
    surplus[:, 0] += problem.opening_stock
    margin = np.full(surplus.shape, -np.inf)
    for first in range(problem.n_days):
        std = problem.demand_std[:, first:]
        variance = (1 - PERSISTENCE) * (std**2).cumsum(axis=1)
        variance += PERSISTENCE * std.cumsum(axis=1) ** 2
        left = surplus[:, first:].cumsum(axis=1).round(problem.decimals)
        certain = np.where(left < 0, -np.inf, np.inf)
        in_deviations = np.divide(left, np.sqrt(variance), out=certain, where=variance > 0)
        np.maximum(margin[:, first:], in_deviations, out=margin[:, first:])
    risk: Floats = ndtr(-margin).round(6)
    return risk
