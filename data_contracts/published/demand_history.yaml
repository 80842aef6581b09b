description: The recent sales that the run read.
columns:
  site_id: *site_id
  product: {type: text, required: false, description: "The product; null if the feeds name none."}
  date: {type: date, description: "A day before the plan date."}
  quantity: {type: number, description: "Units sold."}
key: [site_id, product, date]
