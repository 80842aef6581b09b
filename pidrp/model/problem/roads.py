"""Which pairs of sites have a road, and the shortest ways along those."""

import numpy as np
from numpy.typing import ArrayLike

from pidrp.model.arrays import Bools, Floats, Ints, checked_array, read_only
from pidrp.model.problem.items import PLANT

SMALLEST_MARKER = 99_999
# Routing services write the largest integer, in the unit that their answer was converted to.
_LARGEST_INTEGERS = np.outer([2**31 - 1, 2**32 - 1], 1 / np.array([1, 10, 60, 100, 600, 1000]))
_SMALLEST_ROUND_MARKER = 1e9
# A number that looks like a marker is one if it is this many times the longest real road.
MARKER_GAP = 2
# Any other large number needs this gap.
OUTLIER_GAP = 100


def checked_roads(name: str, values: ArrayLike, n_sites: int) -> tuple[Floats, Bools]:
    """Return a matrix of distances or minutes, and which of its pairs have no road."""
    matrix = checked_array(name, values, (n_sites, n_sites), allow_infinite=True)
    if matrix.diagonal().max() >= SMALLEST_MARKER:
        matrix = matrix.copy()
        np.fill_diagonal(matrix, 0)
    return read_only(matrix), missing_roads(matrix)


def missing_roads(matrix: Floats) -> Bools:
    """Find the pairs given as inf or as a marker. Size alone never makes a marker.

    A value is one if it is written like one and stands well above all others, or if it dwarfs the
    ordinary roads although those join the same two sites.
    """
    missing = np.zeros(matrix.shape, dtype=bool)
    large = matrix >= SMALLEST_MARKER
    if not large.any():
        return missing
    values, longest_small = matrix[large], matrix.max(where=~large, initial=0)
    marked, round_number = _written_like_markers(values)
    longest = values.max(where=~marked & ~round_number, initial=longest_small)
    marked &= values > MARKER_GAP * longest
    missing[large] = marked | (round_number & (values > OUTLIER_GAP * longest) & (longest > 0))

    if values.min(where=~missing[large], initial=np.inf) > OUTLIER_GAP * longest_small > 0:
        missing |= large & _joined(~large) if (large & ~missing).any() else False
    return missing


def _written_like_markers(values: Floats) -> tuple[Bools, Bools]:
    """Return which values are inf, all nines or a largest integer, and which a power of ten."""
    finite = np.where(np.isinf(values), SMALLEST_MARKER, values)
    below_power = 10 ** np.log10(finite).round() - finite
    marked = (below_power > 0) & (below_power <= 1)
    for largest in _LARGEST_INTEGERS.flat:
        marked |= np.abs(finite - largest) <= 1
    return marked, (below_power == 0) & (finite >= _SMALLEST_ROUND_MARKER)


def _joined(roads: Bools) -> Bools:
    """Which pairs of sites can be driven between, both ways."""
    from scipy.sparse import csgraph, csr_array

    _, component = csgraph.connected_components(csr_array(roads), connection="strong")
    joined: Bools = component[:, None] == component
    return joined


def shortest_ways(legs: Floats) -> tuple[Floats, Floats]:
    """Return the shortest way from the plant to each site, and back. A leg of inf is no road."""
    # SciPy takes a while to import, and most problems need no shortest path.
    from scipy.sparse import csgraph, csr_array

    # Every leg is stored, as SciPy would take a 0 in a dense matrix for no road.
    n = len(legs)
    heads, starts = np.tile(np.arange(n, dtype=np.int32), n), np.arange(n + 1, dtype=np.int32) * n
    out, back = (
        csgraph.dijkstra(csr_array((way.ravel(), heads, starts), shape=(n, n)), indices=PLANT)
        for way in (legs, legs.T)
    )
    return out, back


def round_trips(matrix: Floats, no_road: Bools) -> Floats:
    """From the plant to each site and back: directly, or else through others, or else inf."""
    out, back = matrix[PLANT], matrix[:, PLANT]
    if no_road[PLANT].any() or no_road[:, PLANT].any():
        out_around, back_around = shortest_ways(np.where(no_road, np.inf, matrix))
        out = np.where(no_road[PLANT], out_around, out)
        back = np.where(no_road[:, PLANT], back_around, back)
    trips: Floats = out + back
    return trips


def sites_off_the_map(distance: Floats) -> Ints:
    """Find the sites at 0 to or from all others, although those others lie apart."""
    apart = distance != 0
    np.fill_diagonal(apart, False)
    leaving, arriving = apart.sum(axis=1), apart.sum(axis=0)
    among_others = apart.sum() - leaving - arriving
    is_free = (leaving == 0) | (arriving == 0)
    # A free way back to the plant, or out of it, is how routes that are paid one way are written.
    is_free[PLANT] = leaving[PLANT] == arriving[PLANT] == 0
    return np.flatnonzero(is_free & (among_others > 0))
