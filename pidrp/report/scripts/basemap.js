// What lies under and over the routes: the street map, if there is a tile server, and the scale bar.

const TILE_PIXELS = 256;
const LONGEST_SCALE_PIXELS = 130;
const shownTiles = new Map();

// While the map is dragged, Plotly has the new ranges on its axes but not yet in its layout.
function visibleArea() {
  const { xaxis, yaxis } = byId("map")._fullLayout;
  const [[west, east], [south, north]] = [xaxis.range, yaxis.range];
  return { west, east, south, north, pixelsPerUnit: byId("map").clientWidth / (east - west) };
}

function drawScale({ south, north, pixelsPerUnit }) {
  const { world } = plan;
  // Mercator stretches the map towards the poles, so the bar is for the middle of what is seen.
  const stretch = (y) => Math.cosh(2 * Math.PI * (0.5 - world.top + y / world.side));
  const pixels = pixelsPerUnit * (world ? stretch((south + north) / 2) / stretch(0) : 1);
  const longest = LONGEST_SCALE_PIXELS / pixels;
  const power = 10 ** Math.floor(Math.log10(longest));
  const length = [5, 2, 1].map((step) => step * power).find((round) => round <= longest) ?? power;
  const inKm = length < 1 ? `${number(1000 * length)} m` : `${number(length)} km`;
  byId("scale").textContent = world ? inKm : number(length);
  byId("scale").style.width = `${length * pixels}px`;
}

function drawTiles({ west, east, south, north, pixelsPerUnit }) {
  const { side, left, top } = plan.world;
  const sharpest = Math.round(Math.log2((side * pixelsPerUnit) / TILE_PIXELS));
  const zoom = Math.max(Math.min(sharpest, plan.tiles.maxZoom), 0);
  const count = 2 ** zoom;
  const pixels = (side * pixelsPerUnit) / count;
  const [first, last] = [west, east].map((x) => count * (left + x / side));
  const [upper, lower] = [north, south].map((y) => count * (top - y / side));
  const unused = new Set(shownTiles.keys());
  // Zoomed far out, the world is drawn three times side by side and no more.
  for (let column = Math.max(Math.floor(first), -count); column < Math.min(last, 2 * count); column++) {
    for (let row = Math.max(Math.floor(upper), 0); row < Math.min(lower, count); row++) {
      const key = [zoom, column, row].join("/");
      if (!unused.delete(key)) shownTiles.set(key, newTile({ z: zoom, x: (column + count) % count, y: row }));
      // Whole pixels leave no seams.
      const [x, y] = [(column - first) * pixels, (row - upper) * pixels].map(Math.floor);
      shownTiles.get(key).style.cssText = `left: ${x}px; top: ${y}px; width: ${Math.ceil(pixels)}px`;
    }
  }
  for (const key of unused) {
    shownTiles.get(key).remove();
    shownTiles.delete(key);
  }
}

function newTile(place) {
  const src = plan.tiles.url.replace(/\{([zxy])\}/g, (_, name) => place[name]);
  const tile = element("img", { src, alt: "" });
  tile.onerror = () => {
    tile.hidden = true;
    byId("no-tiles").hidden = false;
  };
  byId("tiles").append(tile);
  return tile;
}

function drawBasemap() {
  const area = visibleArea();
  if (!(area.pixelsPerUnit > 0)) return;
  drawScale(area);
  if (plan.tiles) drawTiles(area);
}
