description: Every site's stock of each product on every day.
columns:
  period: *period
  date: *day
  site_id: *site_id
  opening: {type: number, max: 1.0e+14, description: "Stock in the morning."}
  received: {type: number, max: 1.0e+14, description: "Units that arrive."}
  consumed: {type: number, max: 1.0e+14, description: "Units used; at the plant, shipped."}
  closing: {type: number, max: 1.0e+14, description: "Stock in the evening."}
  product: {type: text, required: false, description: "The product; null if the feeds name none."}
  shortage_risk: {type: number, required: false, max: 1, description: "The chance of running short that day, where demand has a `std`."}
key: [period, site_id, product]
rules:
  not_empty: *not_empty
