// Sales and the forecast: for one item with its band, in total, and how past forecasts did.

const { forecast } = plan;
const DAYS_AHEAD = [["Day 1", 1, 1], ["Days 2 and 3", 2, 3], ["Days 4 to 7", 4, 7], ["Later", 8, Infinity]];
let shownItem;

// Days for which nothing is known stay gaps.
function totalByDay(rows, items, days) {
  return days.map((_, day) => {
    const known = items.map((item) => on(rows[item], day)).filter((value) => value !== null);
    return known.length ? sum(known) : null;
  });
}

function drawDemand(id, items, band = []) {
  const { pastDays } = forecast;
  const past = (rows) => ({ x: pastDays, y: totalByDay(rows, items, pastDays) });
  const [sales, earlier] = [past(forecast.sales), past(forecast.pastForecast)];
  const isKnown = ({ y }) => y.some((value) => value !== null);
  const today = pastDays.length - 0.5;
  drawDays(id, [...pastDays, ...plan.days], [
    isKnown(sales) && { name: "Sales", ...sales, type: "bar", marker: { color: COLOUR.idle } },
    isKnown(earlier) && { name: "Past forecast", ...earlier, mode: "markers", marker: { color: COLOUR.ink, symbol: "diamond", size: 6 } },
    ...band,
    { name: "Forecast", x: plan.days, y: totalByDay(forecast.mean, items, DAYS), mode: "lines+markers", line: { color: COLOUR.accent, width: 2 }, marker: { size: 4 } },
  ], {
    bargap: 0.25,
    unit: unitOf(items.map((item) => plan.itemProduct[item]))?.[1] ?? "",
    shapes: pastDays.length ? [{ type: "line", x0: today, x1: today, yref: "paper", y0: 0, y1: 1, line: { color: COLOUR.quiet, width: 1, dash: "dot" } }] : [],
  });
}

function bandOf(item) {
  const edge = (sign) => DAYS.map((day) => Math.max(on(forecast.mean[item], day) + sign * on(forecast.spread[item], day), 0));
  const [low, high] = [edge(-1), edge(1)];
  const outline = { x: plan.days, mode: "lines", line: { width: 0 }, legendgroup: "band" };
  const text = DAYS.map((day) => `${number(low[day])} to ${number(high[day])}`);
  return [
    { ...outline, name: "Low", y: low, showlegend: false, hovertemplate: null, hoverinfo: "skip" },
    { ...outline, name: "Likely on 4 days in 5", y: high, fill: "tonexty", fillcolor: "#2160c42b", text, hovertemplate: "%{text}" },
  ];
}

const itemName = (item) => [plan.names[plan.itemSite[item]], HAS_PRODUCTS ? span("quiet", ` ${productOf(item)}`) : ""];

function showForecast(item) {
  shownItem = item;
  const note = forecast.fallbacks.includes(item) ? span("tag warn", "too little history") : "";
  byId("forecast-name").replaceChildren(...itemName(item), " ", note);
  for (const button of byId("forecast").querySelectorAll(".item")) button.ariaPressed = button.value === String(item);
  drawDemand("forecast-chart", [item], byDay(forecast.spread[item]).some(Boolean) ? bandOf(item) : []);
}

function riskItem(item) {
  const days = byDay(forecast.riskPercent[item]).map((risk, day) => {
    const box = element("span", { title: `${plan.days[day]}: ${risk}%` });
    box.style.setProperty("--risk", `${Math.min(2 * risk, 100)}%`);
    return box;
  });
  const onclick = () => {
    showCustomer(plan.itemSite[item]);
    showForecast(item);
  };
  const row = span("row", span("", ...itemName(item)), riskTag(RISK_SOON[item]));
  return Object.assign(listButton(item === shownItem, onclick, row, span("risk-days", ...days)), { value: item });
}

function accuracyRow([label, first, last]) {
  const rows = forecast.accuracy.filter(({ product, ahead }) => isShown(product) && ahead >= first && ahead <= last);
  const total = (name) => sum(rows.map((row) => row[name]));
  const share = (part, whole) => (total(whole) ? percent(Math.abs(total(part)) / total(whole)) : "–");
  const size = share("excess", "sold");
  const bias = ["–", "0%"].includes(size) ? size : `${size} ${total("excess") > 0 ? "high" : "low"}`;
  const figures = [number(total("count")), share("missed", "sold"), bias, share("inside", "banded")];
  return rows.length ? [tableRow(cell("day", label), ...figures.map((text) => cell("figure", text)))] : [];
}

function showDemand() {
  const items = CUSTOMERS.flatMap(itemsAt);
  drawDemand("total-chart", items);
  const rows = DAYS_AHEAD.flatMap(accuracyRow);
  byId("accuracy-rows").replaceChildren(...rows);
  byId("accuracy").hidden = !rows.length;
  byId("no-accuracy").hidden = rows.length > 0;
  if (forecast.hasBand) fillList(byId("risk-list"), items.sort((a, b) => RISK_SOON[b] - RISK_SOON[a]), riskItem);
}
