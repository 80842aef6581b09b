"""How much SCIP is asked. Node limits, unlike time limits, stop at the same point anywhere."""

# For a good answer soon, rather than a proof.
QUICK_PARAMETERS = (
    "limits/totalnodes = 300",
    "presolving/maxrestarts = 0",
    "separating/maxroundsroot = 2",
    "separating/maxrounds = 0",
    "branching/pscost/priority = 100000",
)
# Rough running times, by which a step that cannot be interrupted is begun only if it ends in time.
SECONDS_PER_ROAD, SECONDS_PER_DETOUR, SECONDS_TO_START, SECONDS_PER_CELL = 4e-8, 3e-9, 0.02, 3e-4
# The share of the time left that one solve may take, so that its result can still be rounded.
SOLVING_SHARE = 0.9

# The allocation's share. Steps that cannot be interrupted overrun it, and must end within 5%.
ALLOCATION_SHARE = 0.04
# Batches that overfill the line lose sales, so lot sizing may overrun by this many seconds.
LOT_SIZING_GRACE = 0.1
# Overfilling the line or the stores by an average product's day of demand costs this many average
# setups, more in each sweep over the products, so that those give way first which lose least.
OVERLOAD_PRICES = (0.25, 1, 4, 32)
# Products times days. Beyond this, SCIP would still be at its root node after seconds.
MOST_SETUPS_FOR_SCIP = 600
# Each try at a feasible start has this many times the setups of the last, so few tries are needed.
SETUP_GROWTH = 1.25
# A node takes longer the more setups there are.
MOST_ALLOCATION_NODES, NODES_TIMES_SETUPS = 300, 10_000
# Groups times days, and days to a cut. More would tighten the bound a little, and take time.
POOLED_CELLS, LONGEST_COVER = 120, 8
# Shortest paths between all sites take cubic time. Beyond this size, `haul_costs` is the stronger
# bound anyway, as full trucks then spend most of their way getting there and back.
MOST_SITES_FOR_TOURS = 400

# Recombination. Up to this size, pooled tours are also shortened, moved and joined anew.
MOST_CUSTOMERS_TO_VARY, MOST_VARIED_TRUCK_DAYS = 8, 600
# Tours that no search has kept are offered too, if there is time and they make few truck days.
MOST_CUSTOMERS_FOR_EVERY_TOUR, FEW_TRUCK_DAYS, SECONDS_FOR_EVERY_TOUR = 6, 200, 1
# A short search gets a short finish.
SHAKES_PER_NODE, FEWEST_NODES, MOST_NODES, MOST_NODES_IF_FEW = 20, 10, 100, 1000
# Items times days. Beyond this, cuts, whole units and a single plan's setups take too long.
MOST_CELLS_IF_SMALL = 500
# SCIP takes a moment to stop. Without a time limit, only what should end within this is begun.
HELD_BACK, UNTIMED_SECONDS = 0.05, 1
# Up to this many repeats of one trip, working out a tighter limit would save little.
FEW_REPEATS = 10
# Orders of trips that are weighed for each one kept, so that too many are found out early.
MOST_ORDERS_PER_CHOICE = 40
# With unloading time, the calls that recombination may time: so many, and more for each stop of the
# plan. Beyond that a single node takes seconds, so that a node limit is none.
SPARE_TIMED_CALLS, TIMED_CALLS_PER_STOP = 3000, 4
# Of one truck day. Only windows that overlap around midnight give more than a few.
MOST_WINDOW_CHOICES = 200
