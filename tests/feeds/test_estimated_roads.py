"""Known distances are used, and the rest are estimated."""

import numpy as np
import pytest

from pidrp.model.problem.geography import euclidean_distances
from tests.feeds.support import failures

METRES_PER_UNIT, METRES_PER_MINUTE = 1300, 800


def from_the_depot(plain, **changed):
    """Write the depot's distances alone, and return what every pair would have."""
    sites = plain.table("sites")
    ids = sites["site_id"].to_list()
    metres = METRES_PER_UNIT * euclidean_distances(sites.select("x", "y").to_numpy())
    given = dict(zip(ids[1:], metres[0, 1:], strict=True)) | changed
    rows = [f"P1,{site},{far:.2f},{far / METRES_PER_MINUTE:.4f}" for site, far in given.items()]
    plain.write("distances", "\n".join(["from_site_id,to_site_id,distance,minutes", *rows]))
    return lambda one, other: metres[ids.index(one), ids.index(other)]


def pair(problem, one, other):
    return problem.site_ids.index(one), problem.site_ids.index(other)


def test_the_depots_distances_set_the_unit_and_speed_of_the_rest(plain):
    true = from_the_depot(plain, **{"A-4": 90_000})
    problem = plain.problem()
    assert problem.distance[pair(problem, "A-4", "P1")] == 90_000
    for ends in ("0017", "017"), ("1e3", "A-4"):
        at = pair(problem, *ends)
        assert problem.distance[at] == pytest.approx(true(*ends), rel=1e-4)
        assert problem.minutes[at] == pytest.approx(true(*ends) / METRES_PER_MINUTE, rel=1e-4)
    warned = failures(plain.validate(), "warning")["distances.none_estimated"]
    assert len(warned) == 5 and "4 are missing" in warned[0].expected


def test_no_road_stays_so_and_is_left_out_of_the_estimate(plain):
    true = from_the_depot(plain, **dict.fromkeys(["A-4", "017", "1e3"], np.inf))
    problem = plain.problem()
    assert problem.no_road[pair(problem, "P1", "017")] and problem.no_road[:, 0].sum() == 3
    at = pair(problem, "0017", "0230")
    assert problem.distance[at] == pytest.approx(true("0017", "0230"), rel=1e-4)


def test_a_list_of_closed_roads_alone_leaves_the_others_as_without_it(plain):
    plain.write("distances", "from_site_id,to_site_id,distance,minutes\n017,1e3,no road,inf")
    problem = plain.problem()
    assert problem.no_road.sum() == 2 and problem.minutes is None
    assert problem.distance[pair(problem, "P1", "1e3")] == pytest.approx(np.hypot(20, 6), rel=1e-4)


def test_a_zero_from_the_depot_makes_no_site_free(plain):
    from_the_depot(plain, **{"0230": 0})
    ((rule, (fault,)),) = failures(plain.validate()).items()
    assert rule == "distances.on_the_map" and "site 0230" in fault.expected


@pytest.mark.parametrize(
    ("feed", "old", "new", "words"),
    [
        ("sites", "customer,31,48", "customer,,", "coordinates for both sites"),
        ("sites", "plant,8,36", "plant,,", "those of a known road too"),
        ("distances", "P1,", "DC,", "check the ids"),
    ],
)
@pytest.mark.sweep(quick=1)
def test_what_cannot_be_estimated_is_rejected_with_the_cause(plain, feed, old, new, words):
    from_the_depot(plain)
    plain.edit(feed, old, new)
    assert words in failures(plain.validate())["distances.every_pair"][0].expected
