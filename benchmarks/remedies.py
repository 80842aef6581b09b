"""How often the remedy for a shortage's reason cures it, on the tests' seeded bad nights."""

import argparse
import logging
import sys

from measuring import THIS_CHECKOUT
from printing import print_table

from pidrp.model.diagnosis.reasons import Reason

sys.path.insert(0, str(THIS_CHECKOUT))
from tests.model.remedies import CURED_AT_LEAST, NIGHTS, Verdict, verdicts


def counts(found: list[Verdict]) -> list[str]:
    proven = [verdict for verdict in found if verdict.proven]
    cured = ([verdict for verdict in group if verdict.is_cured] for group in (found, proven))
    return [str(len(group)) for pair in zip((found, proven), cured, strict=True) for group in pair]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--nights", type=int, default=NIGHTS)
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)

    seeds = range(arguments.first_seed, arguments.first_seed + arguments.nights)
    found = [verdict for seed in seeds for verdict in verdicts(seed)]
    rows = [(f"`{r}`", *counts([each for each in found if each.reason == r])) for r in Reason]
    header = "Reason", "Shortages", "Cured", "Proven", "Proven and cured"
    print_table("Remedies", header, [*rows, ("All", *counts(found))])
    uncured = [verdict for verdict in found if not verdict.is_cured]
    if len(uncured) > (1 - CURED_AT_LEAST) * len(found) or any(each.proven for each in uncured):
        sys.exit("\n".join(["Outside the target:", *map(str, uncured)]))


if __name__ == "__main__":
    main()
