"""Measure what a frozen day loses on disrupted nights of the demo. Prints Markdown."""

from demo_nights import Figures, arguments, demo, net_cost, play, solver_settings, unfrozen
from measuring import kept
from printing import print_table

from pidrp.backtest import USUAL_DISRUPTIONS
from pidrp.report.wording import money, number

POLICIES = {"No freeze": unfrozen, "A frozen day, with rescue trips": lambda scenario: scenario}
HEADER = "", "Lost sales", "Against no freeze", "Net cost", "Loaded trips", "Changed", "Needlessly"


def row(runs: list[Figures], references: list[Figures]) -> list[str]:
    lost, reference = (sum(run["lost_sales"] for run in each) for each in (runs, references))
    trips = "loaded_trips", "loaded_trips_changed", "needlessly"
    return [
        number(lost),
        f"{lost / reference:.2f}" if reference else "–",
        money(sum(map(net_cost, runs, references))),
        *(number(sum(run[figure] for run in runs)) for figure in trips),
    ]


def main() -> None:
    given = arguments(__doc__)

    def disrupted(name: str, seed: int) -> Figures:
        def work() -> Figures:
            scenario = demo(given.nights).with_disruptions(USUAL_DISRUPTIONS, seed)
            return play(POLICIES[name](scenario), solver_settings(given, seed))

        return kept(("disrupted", name, given.nights, solver_settings(given, seed)), work)

    runs = {name: [disrupted(name, seed) for seed in range(given.seeds)] for name in POLICIES}
    rows = [(name, *row(each, runs["No freeze"])) for name, each in runs.items()]
    print_table(f"{given.nights} disrupted nights", HEADER, rows)


if __name__ == "__main__":
    main()
