// The stock charts of the plant and of one customer, and the list to choose that customer from.

const bars = (name, y, color, style) =>
  y.some(Boolean) && { name, y: y.map((value) => value || null), type: "bar", marker: { color }, ...style };
const limit = (name, y, color, dash) =>
  y.some(Boolean) && { name, y, mode: "lines", line: { color, dash, width: 1.5, shape: "hvh" } };

function capacityOf(site) {
  if (pickedProduct === null) return plan.capacity[site];
  const [item] = itemsAt(site);
  const whole = plan.capacity[site] === null ? null : plan.capacity[site] / plan.size[pickedProduct];
  // A store that several products share is no limit to draw for one of them.
  const limits = [plan.itemCapacity[item], ITEMS_BY_SITE[site].length === 1 ? whole : null].filter((n) => n !== null);
  return limits.length ? Math.min(...limits) : null;
}

function drawStock(id, site, flows) {
  const most = capacityOf(site);
  const capacity = limit(`Capacity ${number(most)}`, byDay(most), COLOUR.quiet, "dash");
  // A capacity far above the stock would flatten the chart; a click on the legend still shows it.
  const isFar = most > 4 * Math.max(...[plan.closing, plan.received, plan.lost].flatMap((rows) => stockByDay(rows, site)));
  drawDays(id, plan.days, [
    ...flows,
    { name: "Closing stock", y: stockByDay(plan.closing, site), mode: "lines+markers", line: { color: COLOUR.ink, width: 2 }, marker: { size: 5 } },
    capacity && { ...capacity, hovertemplate: null, hoverinfo: "skip", visible: isFar ? "legendonly" : true },
    pickedProduct !== null && limit("Safety stock", stockByDay(plan.safetyStock, site), COLOUR.warn, "dot"),
  ], { closed: plan.closed[site], unit: HAS_PRODUCTS || shownUnit() ? stockUnit() : "" });
}

function showPlant() {
  const intake = (isBought) => stockByDay(plan.made.map((row, product) => (plan.isBought[product] === isBought ? row : 0)), PLANT);
  drawStock("plant-chart", PLANT, [
    bars("Produced", intake(false), COLOUR.accent, { offsetgroup: "in" }),
    bars("Bought", intake(true), COLOUR.bought, { offsetgroup: "in" }),
    bars("Receipts", stockByDay(plan.receipts, PLANT), COLOUR.good, { offsetgroup: "in" }),
    bars("Shipped", stockByDay(plan.shipped, PLANT), COLOUR.pale, { offsetgroup: "out" }),
  ]);
}

const LOST = plan.lost.map((row) => sum(byDay(row)));
const IS_LOW = plan.closing.map((row, item) => DAYS.some((day) => on(row, day) < on(plan.safetyStock[item], day)));
const troubleOf = (items) => ({
  lost: sum(items.map((item) => LOST[item])),
  unit: unitOf(items.filter((item) => LOST[item]).map((item) => plan.itemProduct[item])),
  risk: Math.max(0, ...items.map((item) => RISK_SOON[item])),
  isLow: items.some((item) => IS_LOW[item]),
});
// The worst comes first, in the order of the tags.
const highRisk = ({ risk }) => (risk >= plan.forecast?.highRiskPercent ? risk : 0);
const byTrouble = (a, b) => b.lost - a.lost || highRisk(b) - highRisk(a) || b.isLow - a.isLow || b.risk - a.risk;
let shownCustomer;

function troubleTag({ lost, unit, risk, isLow }) {
  if (lost) return span("tag bad", `${inUnit(lost, unit)} short`);
  if (highRisk({ risk })) return riskTag(risk);
  return isLow ? span("tag warn", "low") : "";
}

function showCustomer(site) {
  const items = itemsAt(site);
  if (!items.length) return;
  shownCustomer = site;
  const opening = sum(items.map((item) => plan.openingStock[item]));
  const facts = `opens with ${HAS_PRODUCTS ? totalAmount(opening, items.filter((item) => plan.openingStock[item]).map((item) => plan.itemProduct[item])) : shownAmount(opening)}`;
  byId("customer-name").replaceChildren(plan.names[site], " ", span("quiet", [...idBesideName(site), facts].join(" · ")));
  for (const button of byId("customer-list").querySelectorAll(".item")) {
    button.ariaPressed = button.value === String(site);
  }
  if (HAS_PRODUCTS) byId("customer-products").replaceChildren(...ITEMS_BY_SITE[site].map(productChip));
  drawStock("customer-chart", site, [
    bars("Delivered", stockByDay(plan.received, site), COLOUR.pale),
    bars("Lost", stockByDay(plan.lost, site), COLOUR.bad),
  ]);
  if (plan.forecast) showForecast(items.sort((a, b) => byTrouble(troubleOf([a]), troubleOf([b])))[0]);
}

function productChip(item) {
  const product = plan.itemProduct[item];
  const ariaPressed = product === pickedProduct;
  const onclick = () => pickProduct(ariaPressed ? null : product);
  return element("button", { className: "chip", ariaPressed, onclick }, productOf(item), troubleTag(troubleOf([item])));
}

function customerLink(site, label = plan.names[site]) {
  if (!ITEMS_BY_SITE[site].length) return label;
  const onclick = () => {
    if (!itemsAt(site).length) pickProduct(null);
    showCustomer(site);
    byId("customers").scrollIntoView();
  };
  return element("button", { className: "link", onclick }, label);
}

function customerItem({ site, ...trouble }) {
  const row = span("row", span("", plan.names[site], " ", span("quiet", ...idBesideName(site))), troubleTag(trouble));
  return Object.assign(listButton(site === shownCustomer, () => showCustomer(site), row), { value: site });
}

// Shows the customer `preferred` if it is among those found, and otherwise the first.
function listCustomers(preferred) {
  const wanted = searchable(byId("customer-search").value);
  const sites = CUSTOMERS.filter((site) => SITE_TEXT[site].includes(wanted) && itemsAt(site).length);
  const found = sites.map((site) => ({ site, isExact: searchable(plan.ids[site]) === wanted, ...troubleOf(itemsAt(site)) }));
  found.sort((a, b) => b.isExact - a.isExact || byTrouble(a, b));
  fillList(byId("customer-list"), found, customerItem);
  byId("customer-view").classList.toggle("blank", !found.length);
  if (found.length) showCustomer(sites.includes(preferred) ? preferred : found[0].site);
}

if (byId("customers")) byId("customer-search").oninput = () => listCustomers();
