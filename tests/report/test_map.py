import math
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from pidrp import InputError, Problem, VehicleType
from pidrp.config import load_workspace
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.problem.geography import great_circle_km
from pidrp.model.rules.trips import Trip
from tests.report.pages import place_on_screen, report
from tests.report.runs import new_workspace, publish

# Far north, where a wrong projection shows: Trondheim, Steinkjer and Røros.
PLACES = np.array([[10.395, 63.430], [11.495, 64.015], [11.384, 62.575]])


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        if not self.path.startswith("/streets/"):
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>')

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def tile_server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def mapped(tmp_path, settings="", geographic=True):
    folder = new_workspace(tmp_path)
    problem = Problem(
        demand=[[0], [1], [1]],
        distance=great_circle_km(PLACES),
        fleet=[VehicleType(count=1, capacity=5)],
        opening_stock=[2, 0, 0],
        coordinates=PLACES,
        geographic=geographic,
    )
    publish(
        folder, problem, plan_from_decisions(problem, [Trip(0, 0, (1, 2), (1, 1))], np.zeros(1))
    )
    with (folder / "pidrp.toml").open("a") as file:
        file.write(f"\n[report]\n{settings}\n")
    return folder


def measured_with_the_scale_bar(page):
    """The distance between the two customers."""
    pixels = math.dist(place_on_screen(page, 1), place_on_screen(page, 2))
    length = float(page.inner_text("#scale").split()[0])
    return length * pixels / page.locator("#scale").bounding_box()["width"]


def assert_sites_lie_on_their_tiles(page, sites):
    """By the formula that tile servers go by. Return the zoom level."""
    zoom = int(page.locator("#tiles img").first.get_attribute("src").split("/")[-3])
    for site in sites:
        longitude, latitude = PLACES[site][0], math.radians(PLACES[site][1])
        x = 2**zoom * (longitude + 180) / 360
        y = 2**zoom * (1 - math.log(math.tan(latitude) + 1 / math.cos(latitude)) / math.pi) / 2
        place = place_on_screen(page, site)
        tile = page.locator(f"#tiles img[src$='/{zoom}/{int(x)}/{int(y)}.png']").bounding_box()
        expected = [tile["x"] + x % 1 * tile["width"], tile["y"] + y % 1 * tile["height"]]
        assert place == pytest.approx(expected, abs=2)
    return zoom


def test_the_scale_bar_measures_kilometres_at_any_zoom_and_width(tmp_path, visit):
    page = visit(report(mapped(tmp_path)))
    true_km = pytest.approx(great_circle_km(PLACES)[1, 2], rel=0.01)
    assert measured_with_the_scale_bar(page) == true_km
    label = page.inner_text("#scale")
    for _ in range(2):
        page.click("#map [data-title='Zoom in']")
    assert label != page.inner_text("#scale") and label.endswith(" km")
    assert measured_with_the_scale_bar(page) == true_km
    page.set_viewport_size({"width": 500, "height": 900})
    page.wait_for_function("() => map._fullLayout.width < 500")
    assert measured_with_the_scale_bar(page) == true_km


def test_a_plane_has_a_scale_in_its_own_unit_and_no_streets(tmp_path, visit, tile_server):
    page = visit(report(mapped(tmp_path, f'tiles = "{tile_server}/streets"', geographic=False)))
    assert measured_with_the_scale_bar(page) == pytest.approx(math.dist(*PLACES[1:]), rel=0.01)
    assert "m" not in page.inner_text("#scale")


def test_the_streets_stay_under_the_sites(tmp_path, visit, tile_server):
    settings = f'tiles = "{tile_server}/streets/{{z}}/{{x}}/{{y}}.png"\nattribution = "<b>Kart"'
    page = visit(report(mapped(tmp_path, settings)), may_fetch=tile_server)
    page.wait_for_function("() => [...document.images].every(tile => tile.naturalWidth)")
    assert page.inner_text("#credit") == "<b>Kart"
    zoom = assert_sites_lie_on_their_tiles(page, [0, 1, 2])

    page.click("#map [data-title='Zoom in']")
    x, y = place_on_screen(page, 0)
    page.mouse.move(x + 60, y + 60)
    page.mouse.down()
    page.mouse.move(x + 150, y + 90, steps=3)
    page.mouse.up()
    assert place_on_screen(page, 0) == pytest.approx([x + 90, y + 30], abs=2)
    assert assert_sites_lie_on_their_tiles(page, [0]) == zoom + 1


def test_the_map_says_when_tiles_are_missing(tmp_path, visit, tile_server):
    folder = mapped(tmp_path, f'tiles = "{tile_server}/none"\nmax_zoom = 3')
    page = visit(report(folder), may_fetch=tile_server)
    page.locator("#no-tiles").wait_for()
    assert page.locator("#tiles img").first.get_attribute("src") == f"{tile_server}/none/3/4/2.png"


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("streets/{z}/{x}/{y}.png", "expected an address"),
        ("http://127.0.0.1;script-src */{z}/{x}/{y}.png", "expected an address"),
        ("http://127.0.0.1/{z}/{x}.png", "{y}"),
        ("http://me:hunter2@127.0.0.1/{z}/{x}/{y}.png", "no password or key"),
        ("http://127.0.0.1/{z}/{x}/{y}.png?apikey=hunter2", "no password or key"),
    ],
)
def test_a_wrong_address_is_refused(tmp_path, address, cause):
    with pytest.raises(InputError, match=r"report\.tiles") as refusal:
        load_workspace(mapped(tmp_path, f'tiles = "{address}"'))
    assert cause in str(refusal.value)
    assert "hunter2" not in str(refusal.value)
