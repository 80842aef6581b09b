"""How the default method divides its budget. A cell is one customer on one day."""

# Temperatures, in multiples of the mean cost of a stop, so that the unit of money does not matter.
HOT, TINY_HEAT, LUKEWARM, COLD = 1.1, 0.3, 0.08, 0.015
# Only more heat moves a stop past tight windows and fleets, or empties a truck's day.
ROUTING_HOT, CLOCK_HEATING = 2.0, 4
# A search is heated fully only if it has this many shakes per cell to cool down again. A warm
# start has more to lose, unless it rests on a forecast, which a day of real sales has overtaken.
SHAKES_FOR_FULL_HEAT, WARM_SHAKES_FOR_FULL_HEAT = 300, 10_000

# Speeds are guessed and not measured, so that a trace can repeat a run on any machine.
# Per worker, up to NOMINAL_CELLS. Larger problems have longer routes, and outgrow the caches.
NOMINAL_SHAKES_PER_SECOND, NOMINAL_CELLS = 40_000, 2000
# A clock slows a shake down, and so does risk. Without quantities to decide it is quicker.
RULE_SLOWDOWN, ROUTING_QUICKNESS = 1.5, 2.5
# The tables take this long, and the minimum-cost flow about FLOW_SECONDS * cells ** 1.5.
TABLE_SECONDS_PER_CELL, FLOW_SECONDS = 2e-5, 4e-7
# A small problem stops early: beyond SATURATION * cells ** SATURATION_POWER shakes, more are idle.
SATURATION, SATURATION_POWER = 3000, 1.3
# Up to here, many fresh starts that SCIP recombines come closer to the optimum than a long search.
TINY_CELLS = 50

# Shares of the budget, for screening and for racing. A warm start has good setup days already.
COLD_SHARES, WARM_SHARES, TINY_SHARES = (0.15, 0.12), (0.06, 0.06), (0.45, 0.15)
# Per worker. Beyond these, longer probes tell more than further ones.
MOST_GENERATIONS, MOST_PROBES, MOST_TINY_PROBES = 6, 50, 150
# Brisk probes underrate tight patterns. So with the run's shakes per cell, from the first of these
# to the second, a probe gets more shakes per cell, and it and the race more heat.
BRISK_TO_THOROUGH, FEWEST_PROBE_SHAKES = (64, 400), 300
PROBE_SHAKES_PER_CELL, PROBE_HEAT, RACING_HEAT = (0.6, 1.5), (0.1, 0.3), (0.25, 0.5)
# A probe is priced like a run that has this share still before it, and is not repaired.
PROBE_LEFT = 0.7
# A racer needs this many shakes in its first round to be judged better than a probe was.
MOST_RACERS, RACER_SHAKES_PER_CELL = 16, 2
# Short searches rank setup patterns roughly, so no single pattern may crowd out the others, and
# a racer with another count of setups keeps its place while it is within this share of the leader.
RACERS_PER_PATTERN, RIVAL_MARGIN = 2, 0.02
# The kernels hold one temperature at a time, so a probe, a race and a leg cool by steps.
PROBE_STEPS, HEAT_STEPS, LEG_STEPS = 4, 8, 6

# Setup patterns. One probe can misjudge a tight one by several percent, so the likeliest get more.
LEADERS_EXPLORED, LEADERS_REPEATED, TRIES_NEAR_THE_BEST = 6, 4, 2
# Batches that come just in time leave nothing to deliver ahead, which takes more stops.
DAYS_EARLIER = (3, 1, 6)
# Regular batches need the fewest stops, so of the patterns near a leader only this part is tried.
REGULAR_PART, FEWEST_NEAR = 2, 10
# Beyond these, single products are left to the search's own moves.
MOST_PRODUCTS_VARIED = 2

# Workers share the days where each gets this many. Smaller problems gain more from rival searches.
SHORTEST_BLOCK, FEWEST_CELLS_FOR_BLOCKS = 5, 5000
# A short block leaves visits little room to move, which pays only where shakes are scarce.
SHORTEST_HURRIED_BLOCK, FEWEST_HURRIED_CELLS, HURRIED_SHAKES_PER_CELL = 3, 600, 50
# Joining the blocks takes a pass over all cells, so a round must be long enough to pay for that.
ROUND_SHAKES_PER_CELL, FEWEST_ROUND_SHAKES, FEWEST_ROUNDS, MOST_ROUNDS = 0.15, 700, 24, 400
# A border strays from its even place by up to this share of a block, so deliveries can cross it.
BORDER_PLAY = 0.4
# The share of the rounds, at the end, that hand on only blocks without a fault.
FEASIBLE_ROUNDS = 0.03
# Without blocks of days, every worker goes on from the best one after each leg but the first few.
# Other setup days get longer, as heat hides a difference of half a percent.
LEGS, INDEPENDENT_LEGS, RIVAL_LEGS, POLISH_EVERY_LEGS = 12, 3, 6, 3

# SCIP recombines the plans of a tiny problem, and sets the quantities of several products.
TINY_MIP_SHARE, MIP_SHARE, MOST_MIP_CELLS = 0.25, 0.04, 3500
# The flow cannot be interrupted, so it must be short: to run at all, and to run between the legs.
LONGEST_FLOW_SECONDS, FLOW_SHARE, MANY_FLOWS_SHARE = 1.0, 0.05, 0.005
# Where trucks are too full for whole drops, time is kept for splitting them, up to this share.
# A further round mends what the last one misjudged, of goods that differ in density.
SPLITTING_SECONDS_PER_CELL, SPLITTING_SHARE, MOST_SPLITTING_ROUNDS = 0.01, 0.4, 3
# Ways to cut a frozen day are compared by sketches: so many at most, within this share of the time.
MOST_CUTS_TRIED, WAYS_SHARE = 6, 0.3
# A sketch gets this many shakes per cell, within these limits, and little heat: it starts warm.
SKETCH_SHAKES_PER_CELL, SKETCH_SHAKES, SKETCH_HEAT = 3, (2000, 6000), 0.2
# It takes the flow only where that is this quick. Sketches differ by chance too, so one must win
# by this share of its routing to overrule the estimate of which cut is best.
SKETCH_FLOW_SECONDS, SKETCH_NOISE = 0.1, 0.02
# A solve may end a second late, and lost sales are worth this much of it.
GRACE_SECONDS = 0.4
