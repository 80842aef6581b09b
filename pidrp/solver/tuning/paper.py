"""Our readings of what Lim and Moin leave open; docs/solver.md lists them."""

# Small shakes and a short memory, as only a shake that improves is kept.
LARGEST_NEIGHBOURHOOD, TABU_TENURE = 3, 3
# Most random moves break a limit, and are drawn again.
TRIES_PER_MOVE = 30
# The local search pairs a stop only with near ones, which keeps a sweep linear in the stops.
PARTNERS = 8
# The share of the fleet that a day's deliveries may fill. The paper's value comes first.
FLEET_SHARES = (0.8, 0.9, 1.0)
# Without an allocation there is no plan, so it gets much of the time, and some past a short limit.
ALLOCATION_SHARE, LEAST_ALLOCATION_SECONDS = 0.4, 1.0
# Lets a tiny problem finish long before its time limit.
MOST_ITERATIONS_PER_CELL = 1000
