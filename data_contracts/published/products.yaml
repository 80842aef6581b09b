description: The products, as the solver saw them. Empty if the feeds name none.
columns:
  product: {type: text, description: "Its id."}
  name: {type: text, description: "Its name, or its id."}
  size: {type: number, description: "The room that a unit takes."}
  weight: {type: number, description: "The weight of a unit."}
  made: {type: boolean, description: "Whether the plant's line makes it."}
  setup_cost: {type: number, description: "Per batch."}
  unit_cost: {type: number, description: "Per unit made."}
  line_use: {type: number, description: "Of the line's daily capacity, per unit."}
  setup_use: {type: number, description: "Of the line's daily capacity, per batch."}
  unit: {type: text, required: false, description: "What its quantities count."}
  purchase_lead_days: {type: whole, required: false, description: "From a purchase's order to its arrival."}
key: [product]
