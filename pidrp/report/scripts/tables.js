// The tables of changes and of shortages.

const wideRow = (node) => tableRow(element("td", { colSpan: 7 }, node));
const changeName = (change) => change.replace("_", " ");
// A site or a product that has left the plan comes as its id.
const hasLeft = (key) => typeof key !== "number";
const productName = (product) => (hasLeft(product) ? (product ?? "") : plan.products[product]);

function productCell(products) {
  if (!HAS_PRODUCTS) return "";
  const names = products.map(productName);
  return element("td", { title: names.join(", ") }, names.length > 1 ? counted(names.length, "product") : names[0]);
}

function changeRow({ day, site, products, change, was, now }) {
  const name = hasLeft(site) ? site : site === PLANT ? plan.names[PLANT] : customerLink(site);
  const tone = { added: "good", dropped: "warn" }[change.split("_")[1]] ?? "";
  return tableRow(
    cell("day", plan.days[day]),
    cell("", name),
    productCell(products),
    cell("", span(`tag ${tone}`, changeName(change))),
    cell("figure", was ? amount(was, ...products) : "–"),
    cell("figure", now ? amount(now, ...products) : "–"),
  );
}

// A visit is one row, however many products it brings. Each batch or purchase is a row of its own.
function changesShown() {
  const rows = new Map();
  for (const [day, site, product, change, was, now] of plan.changes) {
    if (HAS_PRODUCTS && !isShown(product)) continue;
    const key = JSON.stringify([day, site, change, !change.startsWith("visit") && product]);
    if (!rows.has(key)) rows.set(key, { day, site, change, products: [], was: 0, now: 0 });
    const row = rows.get(key);
    row.products.push(product);
    row.was += was;
    row.now += now;
  }
  return [...rows.values()];
}

function searchChanges() {
  const kind = byId("change-kind").value;
  const wanted = searchable(byId("change-search").value);
  const found = changesShown().filter(({ day, site, change }) => {
    const text = hasLeft(site) ? searchable(site) : SITE_TEXT[site];
    return (!kind || change === kind) && `${text} ${plan.days[day].toLowerCase()}`.includes(wanted);
  });
  fillList(byId("change-rows"), found, changeRow, wideRow);
}

// Offers each of `kinds` with its count, and keeps the choice.
function fillKinds(select, all, kinds) {
  const options = [...new Set(kinds)].sort().map((kind) => {
    const count = kinds.filter((other) => other === kind).length;
    return new Option(`${changeName(kind)} (${number(count)})`, kind, false, kind === select.value);
  });
  select.replaceChildren(new Option(all, ""), ...options);
}

function listChanges() {
  const select = byId("change-kind");
  fillKinds(select, "All changes", changesShown().map(({ change }) => change));
  select.onchange = byId("change-search").oninput = searchChanges;
  searchChanges();
}

function shortageRow({ site, product, days, quantity, reason, proven }) {
  const verdict = proven ? span("tag bad", "proven") : span("tag", "not proven");
  return tableRow(cell("", customerLink(site)), productCell([product]), cell("", days), cell("figure", amount(quantity, product)), cell("", verdict, " ", reason));
}

function listShortages() {
  const rows = plan.shortages.filter(({ product }) => isShown(product));
  fillList(byId("shortage-rows"), rows, shortageRow, wideRow, "None: all demand for it is served.");
}
