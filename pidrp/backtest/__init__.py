"""Replan night after night on history, beside two rules and foresight. Publishes nothing."""

from dataclasses import dataclass

from pidrp.backtest.disruptions import USUAL_DISRUPTIONS, Disruptions
from pidrp.backtest.loading import earliest_reading, load_scenario
from pidrp.backtest.nights import Replanner, roll
from pidrp.backtest.outcome import Outcome
from pidrp.backtest.routes import solved_routes
from pidrp.backtest.rules import Rule
from pidrp.backtest.scenario import Scenario
from pidrp.backtest.tuning import FIRST_GUESSES, shortlist
from pidrp.backtest.valuation import stock_values
from pidrp.model.arrays import Floats
from pidrp.model.settings import Progress, SolverSettings

__all__ = [
    "USUAL_DISRUPTIONS",
    "Backtest",
    "Disruptions",
    "Outcome",
    "Scenario",
    "backtest",
    "earliest_reading",
    "load_scenario",
]

# The share of the time that goes to the nightly plans; a rule only has single days routed.
REPLANNING_SHARE = 0.8


@dataclass(frozen=True)
class Backtest:
    """`foresight` is None if the forecasts were exact. `stock_values` are per unit, by item."""

    replanned: Outcome
    rules: dict[Rule, Outcome]
    foresight: Outcome | None
    stock_values: Floats


def backtest(
    scenario: Scenario, settings: SolverSettings, progress: Progress = lambda *_: None
) -> Backtest:
    def part(phase: str, start: float, share: float) -> Progress:
        return lambda night, done, _: progress(f"{phase} {night}", start + share * done, None)

    share = REPLANNING_SHARE / (2 if scenario.forecasts else 1)
    replanned = roll(scenario, Replanner(scenario, settings), part("Planning", 0, share))
    foresight = None
    if scenario.forecasts:
        replanner = Replanner(scenario, settings)
        foresight = roll(scenario.with_foresight(), replanner, part("Foreseeing", share, share))
    values = stock_values(scenario.played, (foresight or replanned).plan)

    router = solved_routes(settings, scenario.rules.horizon_days)
    rules, share = {}, (1 - REPLANNING_SHARE) / len(FIRST_GUESSES)
    for number, guess in enumerate(FIRST_GUESSES):
        progress(f"Tuning the rule: {guess.name}", REPLANNING_SHARE + number * share, None)
        finalists = shortlist(scenario, guess, values)
        outcomes = {rule: roll(scenario, rule.decider(scenario, router)) for rule in finalists}
        best = min(outcomes, key=lambda rule: outcomes[rule].net_cost(values))
        rules[best] = outcomes[best]
    return Backtest(replanned, rules, foresight, values)
