description: One row per stop and product.
columns:
  period: *period
  date: *day
  route_id: {type: whole, min: 1, description: "The route."}
  stop_number: {type: whole, min: 1, description: "The stop's place on the route."}
  site_id: *site_id
  quantity: {type: number, description: "Units delivered."}
  product: {type: text, required: false, description: "The product; null if the feeds name none."}
key: [route_id, stop_number, product]
