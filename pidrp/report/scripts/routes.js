// The day selector and the list of that day's routes, kept in step with the map and the timeline.

const MOST_DROPS_IN_A_LABEL = 8;
const choice = { day: plan.routes[0]?.day ?? 0, route: null, site: null };
const routesOn = (day) => plan.routes.filter((route) => route.day === day);

function choose(changes) {
  Object.assign(choice, { route: null, site: null }, changes);
  const routes = routesOn(choice.day);
  const trucks = new Set(routes.map((route) => route.truck)).size;
  const stops = routes.flatMap((route) => route.drops);
  byId("day").value = choice.day;
  byId("earlier").disabled = choice.day === 0;
  byId("later").disabled = choice.day === DAYS.length - 1;
  byId("day-summary").textContent = [
    counted(routes.length, "route") + (trucks < routes.length ? ` on ${counted(trucks, "truck")}` : ""),
    counted(stops.length, "stop"),
    totalAmount(sum(stops.map(unitsIn)), stops.flatMap(productsIn)) + ofProduct(),
  ].join(" · ");
  listRoutes(routes);
  drawTimeline(routes);
  if (plan.points) drawMap(choice.day, routes, choice.route, choice.site);
}

const ofProduct = () => (HAS_PRODUCTS && pickedProduct !== null ? ` of ${plan.products[pickedProduct]}` : "");

function describeTimes(route, stop) {
  if (!route.times[stop]) return [];
  const [arrival, start, departure] = route.times[stop].map(time);
  const window = route.windows[stop] ? [`Window ${timeSpan(route.windows[stop])}`] : [];
  return [`Arrives ${arrival}, ${start === arrival ? "" : `waits until ${start}, `}leaves ${departure}`, ...window];
}

function describeStop(route, stop) {
  const drops = route.drops[stop];
  const goods = HAS_PRODUCTS ? shownDrops(drops).map(([product, units]) => `${amount(units, product)} ${plan.products[product]}`) : [];
  if (goods.length > MOST_DROPS_IN_A_LABEL) goods.splice(MOST_DROPS_IN_A_LABEL, Infinity, "…");
  const title = `Route ${route.id}, stop ${stop + 1}: ${totalAmount(unitsIn(drops), productsIn(drops))}${ofProduct()}`;
  return [title, ...describeTimes(route, stop), ...(pickedProduct === null ? goods : [])];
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
  if (offset < 0 || offset > list.clientHeight / 2) list.scrollTop = picked.offsetTop - 80;
}

function routeCard(route, index) {
  const isPicked = route === choice.route;
  const truck = route.truck + (route.trip ? `, trip ${route.trip}` : "");
  const title = span("", element("b", {}, `Route ${route.id}`), ` ${truck}`);
  const facts = [counted(route.sites.length, "stop"), ...route.facts];
  const carried = ofProduct() && span("carried", shownAmount(sum(route.drops.map(unitsIn))), ofProduct());
  const head = listButton(
    isPicked,
    () => choose({ route: isPicked ? null : route }),
    span("row", title, span("figure", `${number(route.load)} of ${number(route.capacity)}`)),
    span("load"),
    element("small", { className: "quiet facts" }, ...facts.map((fact) => span("", fact)), carried),
  );
  const card = element("div", { className: "route" }, head);
  card.style.setProperty("--colour", routeColour(index));
  card.style.setProperty("--share", `${(100 * route.load) / route.capacity || 0}%`);
  if (isPicked) card.append(...route.sites.flatMap((site, stop) => stopRow(route, site, stop)));
  return card;
}

function stopRow(route, site, stop) {
  const isPicked = site === choice.site;
  const drops = route.drops[stop];
  const arrival = route.times[stop] ? span("figure quiet arrival", time(route.times[stop][0])) : "";
  const units = span("figure units", bringsProduct(drops) ? amount(unitsIn(drops), ...productsIn(drops)) : "–");
  const button = listButton(isPicked, () => pickSite(site, route), span("row", span("", `${stop + 1}. ${plan.names[site]}`), arrival, units));
  button.classList.add("stop");
  if (!isPicked) return [button];
  const goods = Object.entries(HAS_PRODUCTS ? drops : {}).map(([product, quantity]) =>
    span("row", span("", plan.products[product]), span("figure", amount(quantity, product))),
  );
  const times = describeTimes(route, stop).map((text) => span("row quiet", text));
  const orders = route.orders[stop].map((text) => span("row", text));
  const stock = ITEMS_BY_SITE[site].length ? customerLink(site, "Show its stock") : "";
  return [button, element("div", { className: "stop-details" }, ...times, ...goods, ...orders, stock)];
}

function pickSite(site, route = routesOn(choice.day).find(({ sites }) => sites.includes(site))) {
  if (site === PLANT) return choose({});
  choose({ site, route });
  showCustomer(site);
}

byId("day").onchange = (event) => choose({ day: Number(event.target.value) });
byId("earlier").onclick = () => choose({ day: choice.day - 1 });
byId("later").onclick = () => choose({ day: choice.day + 1 });
