description: What differs from the previous published plan.
columns:
  period: *period
  date: *day
  site_id: *site_id
  change: {type: text, description: "A visit or a batch that was added, dropped or resized."}
  previous_quantity: {type: number, required: false, max: 1.0e+14, description: "Units in the previous plan."}
  quantity: {type: number, required: false, max: 1.0e+14, description: "Units in this plan."}
  product: {type: text, required: false, description: "The product; null if the feeds name none."}
key: [period, site_id, change, product]
