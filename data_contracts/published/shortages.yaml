description: Demand that is lost.
columns:
  period: *period
  date: *day
  site_id: *site_id
  quantity: {type: number, description: "Units lost."}
  reason: {type: text, description: "Why."}
  proven: {type: boolean, description: "Whether no plan could have avoided it."}
  product: {type: text, required: false, description: "The product; null if the feeds name none."}
key: [period, site_id, product]
