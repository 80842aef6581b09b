description: The sites' names and limits, as the solver saw them.
columns:
  site_id: *site_id
  name: {type: text, description: "Its name, or its id."}
  kind: {type: text, description: "`plant` or `customer`."}
  storage_capacity: {type: number, description: "The room that it has for stock."}
key: [site_id]
rules:
  not_empty: *not_empty
