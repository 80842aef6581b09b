description: Each site's products, as the solver saw them. Empty if the feeds name none.
columns:
  site_id: *site_id
  product: {type: text, description: "The product."}
  storage_capacity: {type: number, required: false, description: "The most units of it, if it has a limit of its own."}
  safety_stock: {type: number, description: "Units to keep, on the first day."}
  holding_cost: {type: number, description: "Per unit and day."}
  shortage_cost: {type: number, max: 1.0e+30, description: "Per unit lost, given or derived."}
key: [site_id, product]
