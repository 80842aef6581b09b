import math

import numpy as np
import pytest

from pidrp.config.address import Url
from pidrp.config.remote import RemoteConfig, RoadsConfig
from pidrp.remote.osrm import Osrm
from pidrp.remote.road_cache import road_table
from tests.feeds.support import failures
from tests.remote.servers import DEAD_END, MAIN_ROAD, OSRM_TABLE_SIZE, osrm_routed, proxy
from tests.remote.support import fault_of, place_sites

KM_PER_STEP = 0.717


@pytest.fixture
def roads(plain, osrm_url):
    plain.configure(f"[roads]\nosrm_url = '{osrm_url}'", without="distances")
    place_sites(plain, MAIN_ROAD)
    return plain


@pytest.fixture
def answered(monkeypatch):
    """The shape of each table that the server has answered."""
    shapes, table = [], Osrm.table

    def noting(*arguments):
        answer = table(*arguments)
        shapes.append(answer.meters.shape)
        return answer

    monkeypatch.setattr(Osrm, "table", noting)
    return shapes


def distances(folder):
    with folder.stage("sites", "distances") as staged:
        rows = staged.frame("distances").select("from_site_id", "to_site_id", "distance", "minutes")
    return {(start, end): (km, minutes) for start, end, km, minutes in rows.iter_rows()}


def test_tables_come_in_blocks_that_the_server_takes(roads, answered):
    ids, found = roads.table("sites")["site_id"], distances(roads)
    assert len(found) == 6 * 5
    for (start, end), (km, minutes) in found.items():
        steps = abs(ids.index_of(start) - ids.index_of(end))
        assert km == pytest.approx(steps * KM_PER_STEP, rel=0.01)
        assert 30 < 60 * km / minutes < 100
    assert len(answered) > 1 and max(map(math.prod, answered)) <= OSRM_TABLE_SIZE**2


def test_a_night_asks_only_about_the_sites_that_moved(roads, answered):
    ids, first = roads.table("sites")["site_id"], distances(roads)
    answered.clear()
    assert distances(roads) == first and not answered
    place_sites(roads, [*MAIN_ROAD[:5], MAIN_ROAD[10]])
    assert distances(roads)[ids[0], ids[5]][0] == pytest.approx(10 * KM_PER_STEP, rel=0.01)
    assert sum(map(math.prod, answered)) == 6 + 5


def test_other_routing_options_are_not_answered_from_the_cache(roads, osrm_url):
    first, path = distances(roads), roads.path / "pidrp.toml"
    path.write_text(
        path.read_text("utf-8").replace(osrm_url, f"{osrm_url}?scale_factor=2"), "utf-8"
    )
    for pair, (km, minutes) in distances(roads).items():
        assert (km, minutes) == pytest.approx((first[pair][0], 2 * first[pair][1]), rel=0.01)


def test_a_damaged_cache_is_filled_again(roads):
    first = distances(roads)
    (cache,) = (roads.path / "warehouse/roads").iterdir()
    cache.write_bytes(cache.read_bytes()[:200])
    assert distances(roads) == first


def test_sites_off_the_map_are_named_and_never_free(roads):
    ids = place_sites(roads, [*MAIN_ROAD[:4], (50, 9), (50, 9.5)])
    warned = failures(roads.validate(), "warning")["distances.on_the_roads"]
    assert [fault.expected.split()[1] for fault in warned] == ids[4:]
    found = distances(roads)
    assert found[ids[0], ids[4]][0] > 100 * KM_PER_STEP
    assert min(found[ids[4], ids[5]]) > 30


def test_a_site_without_a_way_back_is_named_and_out_of_reach(roads):
    ids = place_sites(roads, [*MAIN_ROAD[:5], DEAD_END[-1]])
    (warned,) = failures(roads.validate(), "warning")["distances.on_the_roads"]
    assert f"between site {ids[5]} and sites" in warned.expected
    problem = roads.problem()
    assert {problem.site_ids[site] for site in np.nonzero(problem.no_road)[0]} == {ids[5]}


def test_a_site_without_coordinates_is_named(roads):
    ids = place_sites(roads, [*MAIN_ROAD[:5], (None, None)])
    assert f"latitude and longitude for [roads] of site {ids[5]}" in fault_of(roads, "distances")


def test_a_server_that_is_not_osrm_is_named(plain, s3_endpoint):
    plain.configure(f"[roads]\nosrm_url = '{s3_endpoint}'", without="distances")
    place_sites(plain, MAIN_ROAD)
    assert "no OSRM table" in fault_of(plain, "distances")


def test_a_url_on_which_osrm_hangs_up_is_asked_for_in_smaller_blocks(osrm_map, tmp_path, answered):
    points = np.array([(8 + step / 1000, 50) for step in range(100)])
    with osrm_routed(osrm_map, "--max-header-size", 1500) as url:
        roads = RoadsConfig(osrm_url=url, max_table_size=500)
        table = road_table(Osrm(Url.parse(url), roads, RemoteConfig(retries=0)), points, tmp_path)
    steps = abs(np.arange(100)[:, None] - np.arange(100))
    assert table.meters == pytest.approx(100 * KM_PER_STEP * steps, rel=0.01)
    assert 1 < len(answered) <= 16


def behind(plain, url):
    plain.configure(f"[roads]\nosrm_url = '{url}'\nmax_table_size = 4", without="distances")
    return place_sites(plain, MAIN_ROAD)


@pytest.mark.parametrize("verdict", ["hang up", 400, 414, 502])
def test_however_a_proxy_refuses_a_long_url_the_blocks_shrink(plain, osrm_url, verdict):
    with proxy(osrm_url, lambda request: request.path.count(";") > 6 and verdict) as url:
        ids = behind(plain, url)
        assert distances(plain)[ids[0], ids[5]][0] == pytest.approx(5 * KM_PER_STEP, rel=0.01)


@pytest.mark.parametrize("verdict", ["hang up", 502])
def test_a_server_that_drops_every_request_is_down(plain, osrm_url, verdict):
    with proxy(osrm_url, lambda _: verdict) as url:
        behind(plain, url)
        assert "tried 3 times" in fault_of(plain, "distances")


def test_one_lost_connection_does_not_shrink_the_blocks(plain, osrm_url, answered):
    verdicts = iter([None, None, None, "hang up"])
    with proxy(osrm_url, lambda _: next(verdicts, None)) as url:
        behind(plain, url)
        distances(plain)
    assert answered == [(4, 4), (4, 2), (2, 4), (2, 2)]


def test_every_site_for_which_osrm_finds_no_road_is_named(plain, osrm_map):
    with osrm_routed(osrm_map, "--default-radius", 500) as url:
        behind(plain, url)
        ids = place_sites(plain, [MAIN_ROAD[0], (50, 9), *MAIN_ROAD[2:5], (8, 50)])
        assert f"a road near sites {ids[1]}, {ids[5]}, but" in fault_of(plain, "distances")
