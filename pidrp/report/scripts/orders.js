// The table of order lines.

const ORDER_TONES = { missed: "bad", late: "warn", "on time": "good" };
const ROUTES_BY_ID = new Map(plan.routes.map((route) => [route.id, route]));

function routeLink(id, site) {
  const route = ROUTES_BY_ID.get(id);
  const onclick = () => {
    choose({ day: route.day, route, site });
    byId("routes").scrollIntoView();
  };
  return element("div", {}, element("button", { className: "link day", onclick }, `${plan.days[route.day]}, route ${id}`));
}

function orderRow({ state, status, id, site, goods, due, routes, reason, note }) {
  return tableRow(
    cell("", span(`tag ${ORDER_TONES[state]}`, status)),
    cell("", id),
    cell("", customerLink(site)),
    cell("", goods),
    cell("", due),
    cell("", ...(routes.length ? routes.map((route) => routeLink(route, site)) : ["–"])),
    cell("", reason, note && element("i", {}, note)),
  );
}

const ordersShown = () => plan.orders.filter(({ product }) => isShown(product));

function searchOrders() {
  const state = byId("order-state").value;
  const wanted = searchable(byId("order-search").value);
  const found = ordersShown().filter(
    (order) => (!state || order.state === state) && `${searchable(order.id)} ${SITE_TEXT[order.site]}`.includes(wanted),
  );
  fillList(byId("order-rows"), found, orderRow, wideRow);
}

function listOrders() {
  const select = byId("order-state");
  fillKinds(select, "All lines", ordersShown().map(({ state }) => state));
  select.onchange = byId("order-search").oninput = searchOrders;
  searchOrders();
}
