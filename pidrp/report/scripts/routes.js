// The day selector and the list of that day's routes, kept in step with the map.

const choice = { day: 0, route: null, site: null };
const routesOn = (day) => plan.routes.filter((route) => route.day === day);

function choose(changes) {
  Object.assign(choice, { route: null, site: null }, changes);
  const routes = routesOn(choice.day);
  byId("day").value = choice.day;
  byId("earlier").disabled = choice.day === 0;
  byId("later").disabled = choice.day === DAYS.length - 1;
  byId("day-summary").textContent = [
    counted(routes.length, "route"),
    counted(sum(routes.map((route) => route.sites.length)), "stop"),
    counted(plan.shipped[choice.day], "unit"),
  ].join(" · ");
  listRoutes(routes);
  if (plan.points) drawMap(choice.day, routes, choice.route, choice.site);
}

function listRoutes(routes) {
  const list = byId("route-list");
  const hadFocus = list.contains(document.activeElement);
  const idle = plan.closed[PLANT].includes(choice.day) ? "The plant is closed." : "No truck goes out.";
  list.replaceChildren(...(routes.length ? routes.map(routeCard) : [element("p", { className: "quiet" }, idle)]));

  const picked = [...list.querySelectorAll("[aria-pressed=true]")].at(-1);
  if (!picked) return;
  if (hadFocus) picked.focus({ preventScroll: true });
  const offset = picked.offsetTop - list.scrollTop;
  if (offset < 0 || offset > list.clientHeight - picked.offsetHeight) list.scrollTop = picked.offsetTop - 80;
}

function routeCard(route, index) {
  const isPicked = route === choice.route;
  const title = span("", element("b", {}, `Route ${route.id}`), ` ${route.vehicle} · ${counted(route.sites.length, "stop")}`);
  const head = item(
    isPicked,
    () => choose({ route: isPicked ? null : route }),
    span("row", title, span("figure", `${number(route.load)} of ${number(route.capacity)}`)),
    span("load"),
    element("small", { className: "quiet" }, route.facts),
  );
  const card = element("div", { className: "route" }, head);
  card.style.setProperty("--colour", routeColour(index));
  card.style.setProperty("--share", `${(100 * route.load) / route.capacity || 0}%`);
  if (isPicked) card.append(...route.sites.flatMap((site, stop) => stopRow(route, site, stop)));
  return card;
}

function stopRow(route, site, stop) {
  const isPicked = site === choice.site;
  const row = span("row", span("", `${stop + 1}. ${plan.names[site]}`), span("figure", number(route.quantities[stop])));
  const button = item(isPicked, () => pickSite(site), row);
  button.classList.add("stop");
  return isPicked ? [button, customerLink(site, "Show its stock")] : [button];
}

function pickSite(site) {
  if (site === PLANT) return choose({});
  choose({ site, route: routesOn(choice.day).find((route) => route.sites.includes(site)) });
  showCustomer(site);
}

byId("day").onchange = (event) => choose({ day: Number(event.target.value) });
byId("earlier").onclick = () => choose({ day: choice.day - 1 });
byId("later").onclick = () => choose({ day: choice.day + 1 });
choose({ day: plan.routes[0]?.day ?? 0 });
if (plan.points) {
  byId("map").on("plotly_click", (event) => pickSite(event.points[0].customdata));
  for (const event of ["plotly_afterplot", "plotly_relayout", "plotly_relayouting"]) byId("map").on(event, drawBasemap);
  drawBasemap();
}
