"""Measure how steady the demo's settings make its plans, and at what cost. Prints Markdown."""

import numpy as np
from demo_nights import Figures, arguments, demo, net_cost, play, solver_settings, unsteadied
from measuring import kept
from printing import change, print_table

from pidrp.report.wording import money, percent

POLICIES = {"No steadying": unsteadied, "The demo's settings": lambda scenario: scenario}


def column(runs: list[Figures], references: list[Figures]) -> dict[str, str]:
    def every(figure: str) -> np.ndarray:
        return np.hstack([run[figure] for run in runs])

    def share(part: str, whole: str) -> str:
        return percent(every(part).sum() / every(whole).sum(), decimals=1)

    cost, reference = (
        np.mean(list(map(net_cost, each, references))) for each in (runs, references)
    )
    return {
        "First week's stops changed": share("week_visits", "week_visits_planned"),
        "Nights on which that is under 10%": percent((every("shares_changed") < 0.1).mean()),
        "First week's batches changed, by units": share("week_units", "week_units_planned"),
        "A plan's trucks, busiest less mean working day": f"{every('above_mean').mean():.1f}",
        "Plans in which that is at most 1": percent((every("above_mean") <= 1).mean()),
        "Trucks that went out: mean working day": f"{every('mean_working_day').mean():.1f}",
        "Trucks that went out: busiest day": f"{every('busiest_day').max()}",
        "A plan's stops, second week against first": percent(every("second_week").mean()),
        "A plan's trucks, last four days against all": percent(every("last_days").mean()),
        "Customers' stock, a plan's end against its start": percent(every("end_stock").mean()),
        "Fill rate": percent(every("fill_rate").mean(), decimals=2),
        "Net cost": money(cost),
        "Against no steadying": change(cost, reference),
    }


def main() -> None:
    given = arguments(__doc__)

    def played(name: str, seed: int) -> Figures:
        settings = solver_settings(given, seed)
        key = name, given.nights, settings
        return kept(key, lambda: play(POLICIES[name](demo(given.nights)), settings))

    runs = [[played(name, seed) for seed in range(given.seeds)] for name in POLICIES]
    columns = [column(each, runs[0]) for each in runs]
    rows = [(label, *(each[label] for each in columns)) for label in columns[0]]
    print_table(f"{given.nights} ordinary nights", ("", *POLICIES), rows)


if __name__ == "__main__":
    main()
