"""What the paper's model leaves out is refused by name."""

from pidrp.errors import InputError
from pidrp.model.problem import Problem, Rule
from pidrp.model.settings import Replanning

COVERED = Rule.SECOND_STOPS, Rule.MISSING_ROADS


def refuse_beyond_paper(problem: Problem, replanning: Replanning | None) -> None:
    beyond = [rule.words for rule in Rule if rule not in COVERED and problem.uses(rule)]
    keys = "frozen_days", "change_cost", "production_frozen_days", "production_change_cost"
    beyond += [key for key in keys if getattr(replanning, key, 0)]
    if beyond:
        raise InputError(f"method 'paper' does not cover {', '.join(beyond)}; use method 'default'")
