description: Commitments that could not be kept.
columns:
  period: *period
  date: *day
  site_id: {type: text, required: false, description: "The site, if it is about one."}
  rule: {type: text, description: "The kind of commitment."}
  quantity: {type: number, required: false, min: -1.0e+14, max: 1.0e+14, description: "Units concerned."}
  message: {type: text, description: "What happened, in words."}
  product: {type: text, required: false, description: "The product, if it is about one that the feeds name."}
