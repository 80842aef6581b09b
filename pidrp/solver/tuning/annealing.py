"""One line of search: its start, its mix of shakes, its prices and its repairs."""

# A shake looks no further than this many customers, which keeps memory linear in the sites.
NEIGHBOURS = 64
# Two half-empty trips could be one, so twice the loads and a few more are plenty.
TRIPS_PER_LOAD, SPARE_TRIPS = 2, 3
# Before any route exists, trucks are taken to run this full.
FIRST_GUESS_FILL = 0.3
# In construction, the first customer on a truck pays only this share of the trip, drawn per day.
# At the full price no one would open a route, and for free everyone would.
OPENING_SHARE = (0.2, 0.45)

# With quantities to decide, and with routes alone. Whole routes are slow to rework.
SHAKE_WEIGHTS = {
    "REROUTE": (60.0, 90.0),
    "RESCHEDULE_STRINGS": (15.0, 0.5),
    "RESCHEDULE_CLUSTER": (12.0, 0.5),
    "CROSS_ROUTES": (30.0, 8.0),
    "OPEN_ROUTE": (1.0, 0.5),
    "CLOSE_ROUTE": (1.0, 0.3),
    "MOVE_ROUTE": (1.5, 0.0),
    "CHANGE_TRUCK": (1.0, 3.0),
    "CHANGE_SETUP": (0.8, 0.1),
    "RESIZE_ITEM": (15.0, 0.5),
    "LOWER_PEAK": (0.2, 0.2),
}
# Setups are shaken in proportion to the products, until that would crowd out the routes.
MOST_PRODUCTS_WEIGHED = 10
# The most strings and the longest, where rescheduling does much of the work.
STRINGS, STRING_LENGTH = 3, 8
# With routes alone, about this many stops are taken out, in strings no longer than that or a route.
STOPS_REMOVED = 10
# In stop costs: what rebalancing may yet win back for a rerouting that looks too dear.
REBALANCING_MARGIN = 1.0
# Beyond this many sites the records outgrow the caches, so runs of shakes stay in one area.
CACHED_SITES, STAY_CHANCE = 400, 0.99

# Prices of overload and lateness, in multiples of what carrying a unit or driving a minute costs.
# With room below 1, overload is cheaper than a truck, and a route that closes is hard to reopen.
FIRST_PRICE, LOWEST_PRICE, LOWEST_ROOM_PRICE = 6, 0.5, 1.5
# Within one annealing run, however long, a price can move by about PRICE_RANGE factors of e.
PRICE_RANGE, SLOWEST_PRICE_STEP, FASTEST_PRICE_STEP = 20, 0.004, 0.5
# Each day's price settles where the day is free of the fault for this share of the time. Some
# overload lets the search pass between tightly packed plans.
FEASIBLE_SHARE, LAST_FEASIBLE_SHARE, LAST_STRETCH = 0.5, 0.9, 0.08
# At first this share of a day's load may be overload. Its price is then about what room is worth,
# so that goods which gain more from a truck can push out those that gain less.
TOLERATED_OVERLOAD = 0.01

# A repair raises the prices by steps, so that the cheapest ways out are taken first.
REPAIR_ROUNDS, REPAIR_PRICE_FACTOR = 8, 5
# Where firm orders must go, finer steps pass through their prices, so that the cheapest go first.
ORDER_PRICE_FACTOR = 1.5
# Serving shortfalls delays the end, so a round that gains under this share is the last of its kind.
MOST_SHORTFALL_ROUNDS, LEAST_SHORTFALL_GAIN = 10, 0.01
