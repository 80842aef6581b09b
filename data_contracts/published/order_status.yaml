description: One row for each order line and route that brings some of it, and one for what is missed.
columns:
  order_id: {type: text, required: false, description: "The order, if the feed names one."}
  site_id: *site_id
  product: {type: text, required: false, description: "The product; null if the line names none."}
  date: {type: date, required: false, description: "The day on which it comes; null if it is missed."}
  route_id: {type: whole, required: false, min: 1, description: "The route that brings it."}
  quantity: {type: number, description: "Units brought, or missed."}
  days_late: {type: whole, required: false, description: "Days after `due_date`."}
  reason: {type: text, required: false, description: "Why it is missed."}
  kind: {type: text, description: "`exact`, `at_least` or `extra`."}
  due_date: {type: date, description: "The line's own `date`."}
  latest_date: {type: date, description: "The last day on which it may come."}
  ordered_quantity: {type: number, description: "Units of the whole line."}
  note: {type: text, required: false, description: "For the driver."}
  line: {type: whole, required: false, min: 1, description: "Tells a run's lines apart; null for an order that is only a quantity."}
