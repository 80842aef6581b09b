description: Optional. Firm deliveries.
columns:
  site_id: *site_id
  date: *day
  quantity: {type: number, description: "Exactly this is delivered; 0 means no delivery that day."}
  product: *product
key: [site_id, product, date]
adds_up: quantity
grid: {across: date, values: quantity}
rules:
  product_named: *product_named
  known_product: *known_product
  product_spelling: *product_spelling
  one_unit: *one_unit
  one_unit_name: *one_unit_name
  known_site: *known_site
  not_at_plant: *not_at_plant
