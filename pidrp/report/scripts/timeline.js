// Each truck's day as a row of time: loading, driving, waiting and unloading.

const TICK_MINUTES = [15, 30, 60, 120, 180, 240, 360, 720, 1440];
const TICK_PIXELS = 64;

function drawTimeline(routes) {
  const timed = routes.filter((route) => route.start !== null);
  byId("timeline").hidden = !timed.length;
  if (!timed.length) return;
  const first = 60 * Math.floor(Math.min(...timed.map((route) => route.start)) / 60);
  const last = Math.max(60 * Math.ceil(Math.max(...timed.map((route) => route.end)) / 60), first + 60);
  const share = (minute) => (100 * (Math.min(Math.max(minute ?? last, first), last) - first)) / (last - first);
  const place = (node, from, to) => {
    node.style.left = `${share(from)}%`;
    node.style.width = `${share(to) - share(from)}%`;
    // What goes on beyond the axis must not seem to begin or end there.
    if (from < first) node.style.borderLeft = "none";
    if (to === null || to > last) node.style.borderRight = "none";
    return node;
  };

  const trucks = new Map();
  for (const route of timed) trucks.set(route.truck, [...(trucks.get(route.truck) ?? []), route]);
  const axis = span("track");
  const rows = [...trucks].map(([truck, trips]) => {
    const track = span("track", place(span("shift"), ...trips[0].shift));
    track.append(...trips.map((route) => tripBar(route, routeColour(routes.indexOf(route)), place)));
    return span("lane", span("truck", truck), track, span("figure quiet", `${time(trips[0].start)}–${time(trips.at(-1).end)}`));
  });
  byId("lanes").replaceChildren(span("lane axis", span("truck"), axis, span("figure")), ...rows);

  const shortest = ((last - first) * TICK_PIXELS) / Math.max(axis.clientWidth, TICK_PIXELS);
  const step = TICK_MINUTES.find((minutes) => minutes >= shortest) ?? 1440 * Math.ceil(shortest / 1440);
  for (let minute = first; minute <= last; minute += step) axis.append(place(span("tick", time(minute)), minute, minute));
  byId("lanes").style.setProperty("--step", `${share(first + step)}%`);
}

function tripBar(route, colour, place) {
  const part = (className, title, from, to) =>
    place(element("span", { className, title, onclick: () => choose({ route }) }), from, to);
  const summary = `Route ${route.id}: ${time(route.start)}–${time(route.end)}`;
  const bar = span(
    choice.route && choice.route !== route ? "trip faded" : "trip",
    part("driving", summary, route.start, route.end),
    part("loading", `${summary}\nLoading`, route.start, route.departure),
  );
  route.sites.forEach((site, stop) => {
    const [arrival, start, departure] = route.times[stop];
    const title = [plan.names[site], ...describeStop(route, stop)].join("\n");
    const isPicked = route === choice.route && site === choice.site;
    if (isPicked && route.windows[stop]) bar.prepend(place(span("window"), ...route.windows[stop]));
    if (start > arrival) bar.append(part("waiting", `Waits from ${time(arrival)} to ${time(start)}`, arrival, start));
    const className = bringsProduct(route.drops[stop]) ? "unloading" : "unloading other";
    const onclick = () => pickSite(site, route);
    // The route list reaches every stop by keyboard, without hundreds of tab stops.
    const properties = { className, title, ariaLabel: title, ariaPressed: isPicked, tabIndex: -1, onclick };
    bar.append(place(element("button", properties, span("", stop + 1)), start, departure));
  });
  bar.style.setProperty("--colour", colour);
  return bar;
}
