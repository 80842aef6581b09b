description: Optional. Firm deliveries.
columns:
  site_id: *site_id
  date: *day
  quantity: {type: number, description: "Units to deliver. An `exact` 0 without `size` or `weight` means no delivery that day."}
  product: *product
  order_id: {type: text, required: false, lenient: true, description: "Lines with the same id travel together, on one stop where a truck can take them."}
  kind:
    type: choice
    required: false
    lenient: true
    choices: [exact, at_least, extra]
    synonyms: {at_least: [at least]}
    description: "`exact`, `at_least`, or `extra`, which comes on top of the planned drop and never enters the site's stock. Default: `exact`."
  latest_date: {type: date, required: false, lenient: true, description: "The line may come on any day from `date` to this. Default: `date`."}
  late_cost: {type: number, required: false, lenient: true, description: "For each day after `date`. Default: 0."}
  shortage_cost: {type: number, required: false, lenient: true, description: "The price of missing the whole line. Without one, it is missed only if it must be."}
  size: {type: number, required: false, lenient: true, description: "The room that the whole line takes. Default: by its product."}
  weight: {type: number, required: false, lenient: true, description: "Of the whole line. Default: by its product."}
  note: {type: text, required: false, lenient: true, description: "For the driver, on the route sheets."}
key: [site_id, product, date]
adds_up: quantity
grid: {across: date, values: quantity}
rules:
  product_named: *product_named
  known_product: *known_product
  product_spelling: *product_spelling
  one_unit: *one_unit
  one_unit_name: *one_unit_name
  known_site: *known_site
  not_at_plant: *not_at_plant
