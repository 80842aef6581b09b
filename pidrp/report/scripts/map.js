// The map of one day's routes.

const ROUTE_COLOURS = [
  "#2160c4", "#e0771b", "#1f9462", "#8c4bc2", "#d23f76", "#0f96ad", "#8a6a2f", "#6c8f12", "#4a5a9c", "#b5482a",
];
const routeColour = (index) => ROUTE_COLOURS[index % ROUTE_COLOURS.length];
const CROWDED = plan.ids.length > 300;
const EXTENTS = plan.points && [0, 1].map((index) => extent(plan.points.map((point) => point[index])));

const at = (sites) => ({
  x: sites.map((site) => (site === null ? null : plan.points[site][0])),
  y: sites.map((site) => (site === null ? null : plan.points[site][1])),
});
const siteLabel = (site) => `<b>${plotText(plan.names[site])}</b> ${idBesideName(site).map(plotText)}`;

function markers(sites, marker, describe, style) {
  const hovertext = sites.map((site, index) => `${siteLabel(site)}<br>${describe(site, index)}`);
  return { ...at(sites), mode: "markers", marker, customdata: sites, hovertext, hoverinfo: "text", ...style };
}

function routeTraces(route, color, picked) {
  const isPicked = route === picked;
  const opacity = picked && !isPicked ? 0.18 : 1;
  const width = isPicked ? 3 : CROWDED ? 1.3 : 2;
  const lines = { mode: "lines", hoverinfo: "skip" };
  // The legs to and from the plant cross everything else, so they stay in the background.
  const legs = [PLANT, route.sites[0], null, route.sites.at(-1), PLANT];
  const stops = markers(
    route.sites,
    {
      color: route.drops.map((drops) => (bringsProduct(drops) ? color : COLOUR.idle)),
      size: isPicked ? 19 : CROWDED ? 6 : 10, line: { color: "white", width: CROWDED ? 0.5 : 1.5 },
    },
    (_, stop) => describeStop(route, stop).map(plotText).join("<br>"),
    { mode: "lines+markers", line: { color, width }, opacity, name: `Route ${route.id}` },
  );
  if (isPicked) {
    const text = route.sites.map((_, stop) => String(stop + 1));
    Object.assign(stops, { mode: "lines+markers+text", text, textfont: { color: "white", size: 10 }, zorder: 1 });
  }
  const faint = CROWDED && !isPicked ? 0.3 : 0.7;
  return [{ ...at(legs), ...lines, line: { color, width: width * 0.7, dash: "5px,4px" }, opacity: opacity * faint }, stops];
}

function drawMap(day, routes, picked, pickedSite) {
  const visited = new Set(routes.flatMap((route) => route.sites));
  const stockTonight = (site) => {
    if (!ITEMS_BY_SITE[site].length || !byId("plant")) return site === PLANT ? "Trucks load here" : "No delivery";
    return itemsAt(site).length ? `Closes with ${shownAmount(unitsOn(plan.closing, site, day))}` : "Does not stock it";
  };
  const ring = (color, size) => ({ symbol: "circle-open", color, size, line: { width: 2 } });
  const traces = [
    markers(CUSTOMERS.filter((site) => !visited.has(site)), { color: plan.tiles ? COLOUR.quiet : COLOUR.idle, size: CROWDED ? 3.5 : 7 },
      stockTonight, { name: "No visit" }),
    ...routes.flatMap((route, index) => routeTraces(route, routeColour(index), picked)),
    markers(CUSTOMERS.filter((site) => unitsOn(plan.lost, site, day)), ring(COLOUR.bad, CROWDED ? 9 : 17),
      (site) => `Short by ${shownAmount(unitsOn(plan.lost, site, day))}`, { name: "Short" }),
    markers([PLANT], { symbol: "square", color: COLOUR.ink, size: 14, line: { color: "white", width: 2 } },
      stockTonight, { name: "Plant", zorder: 1 }),
  ];
  const annotations = (pickedSite ? [pickedSite] : []).map((site) => ({
    x: plan.points[site][0], y: plan.points[site][1], text: siteLabel(site), font: { color: COLOUR.ink },
    // Turned towards the middle, the label stays on the map.
    xanchor: plan.points[site][0] < sum(EXTENTS[0]) / 2 ? "left" : "right",
    bgcolor: "white", bordercolor: COLOUR.idle, borderpad: 4, ax: 0,
    ay: plan.points[site][1] < sum(EXTENTS[1]) / 2 ? -38 : 38, standoff: 9, arrowhead: 0, arrowwidth: 1,
  }));
  const axis = (index) => ({
    range: [...EXTENTS[index]], zeroline: false, gridcolor: COLOUR.grid, nticks: 8, showgrid: !plan.tiles,
    showticklabels: !plan.world, ticklabelposition: "inside", tickfont: { size: 10, color: "#8d99a9" },
  });
  return draw("map", traces, {
    showlegend: false, annotations, xaxis: axis(0), yaxis: { ...axis(1), scaleanchor: "x" },
    modebar: { bgcolor: "#ffffff00", color: "#8d99a9", activecolor: COLOUR.ink },
    margin: { l: 0, r: 0, t: 0, b: 0 }, plot_bgcolor: "#ffffff00", paper_bgcolor: "#ffffff00",
    hovermode: "closest", uirevision: "keep the zoom",
    // On a touch screen, a drag has to scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "pan",
  }, { displayModeBar: true, modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d"]] });
}

function extent(values) {
  const low = Math.min(...values);
  const high = Math.max(...values);
  const margin = (high - low) * 0.08 || 1;
  return [low - margin, high + margin];
}
