description: The sites' names and limits, as the solver saw them.
columns:
  site_id: *site_id
  name: {type: text, description: "Its name, or its id."}
  kind: {type: text, description: "`plant` or `customer`."}
  storage_capacity: {type: number, required: false, description: "The room that it has for stock; null if it keeps none."}
  minutes_per_unit: {type: number, description: "Of a stop, or of loading, for each unit of room."}
  address: {type: text, required: false, description: "As in the feed."}
  phone: {type: text, required: false, description: "As in the feed."}
  note: {type: text, required: false, description: "As in the feed."}
key: [site_id]
rules:
  not_empty: *not_empty
