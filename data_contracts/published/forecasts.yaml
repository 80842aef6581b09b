description: The demand that the run assumed.
columns:
  site_id: *site_id
  product: {type: text, required: false, description: "The product; null if the feeds name none."}
  date: *day
  quantity: {type: number, description: "The mean, in units."}
  std: {type: number, required: false, description: "The standard deviation of that day's error, if known."}
  source: {type: text, description: "`feed`, `forecast`, or `fallback` where the history was short."}
key: [site_id, product, date]
