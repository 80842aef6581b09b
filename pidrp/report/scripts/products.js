// The product that the planner has picked, and the figures of a site as seen through that choice.

const HAS_PRODUCTS = plan.products.length > 1;
const ITEMS_BY_SITE = plan.ids.map(() => []);
const UNSTOCKED = new Set(plan.unstocked);
plan.itemSite.forEach((site, item) => UNSTOCKED.has(item) || ITEMS_BY_SITE[site].push(item));
// Null stands for all products.
let pickedProduct = HAS_PRODUCTS ? null : 0;

const isShown = (product) => pickedProduct === null || product === pickedProduct;
const itemsAt = (site) => ITEMS_BY_SITE[site].filter((item) => isShown(plan.itemProduct[item]));
const productOf = (item) => plan.products[plan.itemProduct[item]];

// A unit comes as its singular and its plural.
const inUnit = (units, unit) => number(units) + (unit ? ` ${unit[units === 1 ? 0 : 1]}` : "");
function unitOf(products) {
  const units = products.map((product) => plan.units[product]);
  return units.every((unit) => unit && unit[0] === units[0][0]) ? units[0] : null;
}
const shownUnit = () => unitOf(pickedProduct === null ? [...plan.products.keys()] : [pickedProduct]);
// These have a unit only where the products share one. A total always has a word.
const amount = (units, ...products) => inUnit(units, unitOf(products));
const shownAmount = (units) => inUnit(units, shownUnit());
const totalAmount = (units, products = []) => inUnit(units, shownUnit() ?? unitOf(products) ?? ["unit", "units"]);

// A row that is the same on every day comes as that one value.
const on = (row, day) => (Array.isArray(row) ? row[day] : row);
const byDay = (row, days = DAYS) => days.map((_, day) => on(row, day));
const unitsOn = (rows, site, day) => sum(itemsAt(site).map((item) => on(rows[item], day)));

// Products share a store by the room that they take, so that is how their stock adds up.
const roomPerUnit = (item) => (pickedProduct === null ? plan.size[plan.itemProduct[item]] : 1);
const stockUnit = () => (pickedProduct === null && plan.size.some((size) => size !== 1) ? "Room" : (shownUnit()?.[1] ?? "Units"));
const stockByDay = (rows, site) =>
  DAYS.map((day) => sum(itemsAt(site).map((item) => on(rows[item], day) * roomPerUnit(item))));

// `drops` has the units that one stop gets, by product.
const shownDrops = (drops) => Object.entries(drops).filter(([product]) => isShown(Number(product)));
const productsIn = (drops) => shownDrops(drops).map(([product]) => product);
const unitsIn = (drops) => sum(shownDrops(drops).map(([, units]) => units));
const bringsProduct = (drops) => !HAS_PRODUCTS || shownDrops(drops).length > 0;

// The highest chance, in percent, that an item runs short in the first days.
const RISK_SOON = plan.itemSite.map((_, item) =>
  plan.forecast ? Math.max(...byDay(plan.forecast.riskPercent[item]).slice(0, plan.forecast.soonDays)) : 0,
);
const riskTag = (risk) =>
  span(`tag ${risk >= plan.forecast.highRiskPercent ? "warn" : ""}`, `${risk || "<1"}% risk`);
