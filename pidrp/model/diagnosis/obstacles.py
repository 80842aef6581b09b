"""Name what keeps a plan from serving a need: the limit whose remedy does the most for it."""

from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools
from pidrp.model.diagnosis.reasons import Reason, Reasons
from pidrp.model.diagnosis.trials import Lifted, Manner, Outcome, Trials

# A limit that causes this share of a loss is named as its reason.
MAIN_SHARE = 0.5
# A trial's costs are rough, so only a delivery that gains this many times its cost is sure to come.
SURE_PAYOFF = 1.5
SHARED = Reason.SUPPLY, Reason.TRUCKS
# First those that no rearranging of the plan gets round.
LIMITS = (
    Reason.CLOSED,
    Reason.OUT_OF_REACH,
    Reason.FIRM_ORDER,
    Reason.FROZEN_DAY,
    Reason.STORAGE,
    *SHARED,
)


class Obstacles(NamedTuple):
    """Each by need."""

    reason: Reasons
    is_cured: Bools  # by that reason's remedy alone


def find_obstacles(trials: Trials, forced_by: Reasons) -> Obstacles:
    """`forced_by` has the limit that provably causes most of a need, or None."""
    as_planned, limits = trials.run(), [each for each in LIMITS if each in trials.limits_in_play()]
    reason, best = _best_remedy(trials, limits, forced_by)
    is_servable = as_planned.left == 0
    helps = ~is_servable & (best.left <= MAIN_SHARE * as_planned.left)
    is_sure = _is_sure(best)

    # Unless trucks are short for others too, full trips do not count against a site's own limit.
    is_own = _is_own(forced_by)
    if not (helps & (reason == Reason.TRUCKS) & ~is_own).any():
        is_doubted = is_own & ((reason != forced_by) | (best.left > 0))
        is_doubted &= ~_on_day_without_trucks(trials, reason, best)
        for limit in set(forced_by[is_doubted]):
            cures = is_doubted & (forced_by == limit)
            cures &= _is_sure(trials.run({limit}, Manner.REARRANGED))
            reason[cures], helps[cures], is_sure[cures] = limit, True, True

    if (has_several := ~helps & ~is_servable).any():
        reason[has_several] = _first_of_several(trials, limits, forced_by, reason)[has_several]

    # No remedy brings what is not worth bringing, but a higher price takes it from others.
    if (is_cheap := helps & ~is_sure & (best.payoff <= 1)).any():
        reason[is_cheap & (trials.run(SHARED, Manner.ALONE).left == 0)] = Reason.DEARER

    if is_servable.any():
        bulk = trials.run(manner=Manner.IN_BULK)
        pays = (as_planned.payoff > 1) | ((bulk.left == 0) & (bulk.payoff > 1))
        # It is dear only as a limit keeps it from coming on its own day.
        is_detoured = is_sure & (best.days_ahead < as_planned.days_ahead)
        reason[is_servable & ~is_detoured] = Reason.DEARER
        reason[is_servable & pays] = Reason.NONE_BETTER_FOUND
    return Obstacles(reason, is_servable | (helps & is_sure))


def _is_own(limits: Reasons) -> Bools:
    """Whether each is a limit that other customers have no part in."""
    return np.array([each not in (None, *SHARED) for each in limits], dtype=bool)


def _is_sure(outcome: Outcome) -> Bools:
    return np.asarray((outcome.left == 0) & (outcome.payoff > SURE_PAYOFF) & ~outcome.is_contested)


def _on_day_without_trucks(trials: Trials, reason: Reasons, outcome: Outcome) -> Bools:
    """A planner can bring trucks back, and is used to the Sunday that they would have bridged."""
    day = np.nonzero(trials.wants.need)[1] - outcome.days_ahead
    has_trucks = trials.problem.vehicle_counts[:, day].any(axis=0)
    return np.asarray((reason == Reason.TRUCKS) & (outcome.left == 0) & ~has_trucks)


def _best_remedy(
    trials: Trials, limits: list[Reason], forced_by: Reasons, also: Lifted = ()
) -> tuple[Reasons, Outcome]:
    """Break ties for one that pays, a day without trucks, a proof, and the nearest day."""
    runs = (trials.run({limit, *also}) for limit in limits)
    outcomes, names = Outcome(*map(np.array, zip(*runs, strict=True))), np.array(limits, object)
    is_missing = _on_day_without_trucks(trials, names[:, None], outcomes)
    is_proven = names[:, None] == forced_by
    ranks = outcomes.left, outcomes.payoff <= 1, ~is_missing, ~is_proven, outcomes.days_ahead
    best = np.lexsort(ranks[::-1], axis=0)[0]
    return names[best], Outcome(*(each[best, np.arange(len(best))] for each in outcomes))


def _first_of_several(
    trials: Trials, limits: list[Reason], forced_by: Reasons, most_helpful: Reasons
) -> Reasons:
    """Where no trial of one remedy is enough, name the limit that is hardest to get round.

    A new search can often free stock and trucks that a trial finds taken, so those come last.
    """
    is_forced = forced_by.astype(bool)
    reason = np.where(is_forced, forced_by, most_helpful)
    for limit in SHARED[::-1]:
        reason[~is_forced & (trials.run(set(limits) - {limit}).left > MAIN_SHARE)] = limit
    if own := [limit for limit in limits if limit not in SHARED]:
        lifted, best = _best_remedy(trials, own, forced_by, also=SHARED)
        for limit in own[::-1] if (is_barred := best.left > MAIN_SHARE).any() else ():
            lifted[is_barred & (trials.run(set(limits) - {limit}).left > MAIN_SHARE)] = limit
        lifted = np.where(is_barred & _is_own(forced_by), forced_by, lifted)
        reason = np.where(trials.run(SHARED).left > MAIN_SHARE, lifted, reason)
    return reason
