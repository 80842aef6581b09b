// Draws the page, and draws it again for another product.

function pickProduct(product) {
  pickedProduct = product;
  if (HAS_PRODUCTS) {
    byId("product").value = product ?? "";
    for (const label of document.querySelectorAll(".product-name")) label.textContent = plan.products[product] ?? "All products";
    [...byId("product-rows").rows].forEach((row, index) => row.classList.toggle("picked", index === product));
  }
  choose({ ...choice });
  if (byId("plant")) showPlant();
  if (plan.forecast) showDemand();
  if (byId("customers")) listCustomers(shownCustomer);
  if (plan.orders.length) listOrders();
  if (plan.changes.length) listChanges();
  if (plan.shortages.length) listShortages();
}

pickProduct(pickedProduct);
addEventListener("resize", () => drawTimeline(routesOn(choice.day)));
if (HAS_PRODUCTS) {
  byId("product").onchange = ({ target }) => pickProduct(target.value ? Number(target.value) : null);
  [...byId("product-rows").rows].forEach((row, product) => {
    row.onclick = () => pickProduct(product === pickedProduct ? null : product);
  });
}
if (plan.points) {
  byId("map").on("plotly_click", (event) => pickSite(event.points[0].customdata));
  for (const event of ["plotly_afterplot", "plotly_relayout", "plotly_relayouting"]) byId("map").on(event, drawBasemap);
  drawBasemap();
}
