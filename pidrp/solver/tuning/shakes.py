"""What one shake does. These are compiled into the kernels, so a change here compiles them anew."""

# Choosing a stop. Overloaded and late trucks are where a plan must change.
PENALTY_FOCUS = 0.3
# A day without a visit matters too: that is where demand is lost, and where a route may be missing.
ANY_DAY_CHANCE = 0.1
# Repricing passes over all days, so it waits for this many shakes.
REPRICE_EVERY = 16
# Saving the best schedule copies all of it, so on a large one that waits for several shakes.
CELLS_COPIED_PER_SHAKE = 1000

# Taking stops out. Upper limits: each shake draws its size, as small ones are accepted far more.
RESCHEDULED_STRINGS, RESCHEDULED_LENGTH = 2, 4
LARGEST_CLUSTER, WIDEST_REACH, LONGEST_NEW_ROUTE = 8, 4, 16
# A string sometimes leaves a gap of stops in place, as in Christiaens and Vanden Berghe's SISR.
GAP_CHANCE = 0.3
# A cluster takes at least this share of the nearest neighbours, so one seed has many clusters.
LEAST_DENSITY = 0.3
# No one order of putting back suits all. Running sums of the chances; the rest is nearest first.
BY_WINDOW, AT_RANDOM, BY_LOAD, FARTHEST_FIRST = 0.15, 0.5, 0.7, 0.9

# Putting stops back. Beyond this many a day, only places beside neighbours and the plant are tried.
FULL_SCAN_STOPS = 24
# Windows and access rule out many of the nearest places.
NEIGHBOURS_TRIED, TRUCK_RULE_NEIGHBOURS = 10, 20
# On a very busy day, the places beside the plant are tried on only every so many trucks.
STOPS_PER_STRIDE = 250
# Where loads can give way, the neighbours' routes nearly always do.
FAR_TRUCKS_TRIED = 5
# Now and then a good place is overlooked, so that the same ruin can be rebuilt in another way.
BLINK_ONE_IN = 60
# Rebalancing, or a larger truck, can often undo an overload for less than its price.
LENIENT_CHANCE = 0.4
# These keep a shake's time from growing with the fleet: idle trucks, routes offered to a customer
# on one day, and pairs of stops to cross.
MOST_TRUCKS_TRIED, MOST_OFFERS, CROSSINGS_TRIED = 24, 4, 12

# Choosing days. A random charge, up to BIAS stop costs, makes customers try days they would not.
BIAS_CHANCE, BIAS = 0.3, 2.0
# When the plant is short, a cluster that gives up its goods lets the first in line have them.
RELEASE_CHANCE = 0.05
# Stock is lowest just before the next visit, so the days before those hardly weigh on a tier.
DAYS_AT_RISK = 3
# Pooled items all last equally long. Sizing each on its own does better where their prices differ.
RESIZE_CHANCE = 0.05
# A delivery lasts only until its first item runs out. Now and then that is overlooked, as losing
# a little of one item may be cheaper than a visit.
OVERLOOK_CHANCE = 0.1
# An order's day is chosen by routes alone. So now and then it takes any day, or none: often where
# stock depends on that, and seldom where only the site's other orders do.
WHIM_CHANCE, ROUTER_WHIM_CHANCE, PASS_OVER_CHANCE = 0.3, 0.05, 0.2
SITES_PER_WHIM = 2
# Rebalancing follows most shakes, so it is kept short: transfers per route, and items per stop.
MOST_TRANSFERS, ITEMS_TRIED = 5, 3

# Whole routes. The factor on opening one where the shake has just closed one, lest it undo itself.
DISCOURAGED = 1e3
# A route mostly moves by one day, which more of its customers can bear.
TWO_DAYS_CHANCE = 0.2
# Another truck can make other quantities pay. Another turn of the same one seldom does.
NEW_TRUCK_RESCHEDULES, NEW_TURN_RESCHEDULES = 0.3, 0.05

# Setups. The plant's reserve has no shake of its own, and a batch moved far finds no routes to fit.
RESERVE_CHANCE, FURTHEST_MOVE = 0.3, 2
# Where changing a batch has a price, making it as planned though less is needed is a choice too.
KEEP_PLAN_CHANCE = 0.3
# Products share the line: how often the changed one goes first on it, ahead of how many at most,
# and how often a second one changes with it, which may leave it a day's line.
PRIORITY_CHANCE, MOST_GIVING_WAY, PAIR_CHANCE = 0.3, 12, 0.2
