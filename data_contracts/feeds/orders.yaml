description: Optional. What customers have ordered.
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
  unique_key:
    expect: expect_column_values_to_be_between
    rows: order_keys
    column: copies
    max_value: 1
    show: site_id, date
    expected: >-
      one row per site_id and product and date, or lines that differ in order_id or kind, but this is
      a duplicate; if such rows add up, set `rows = "transactions"` under [feeds.orders]
    fixed: true
  demand_given:
    <<: *extra_only
    expected: >-
      an order of the kind extra, since there is no demand feed to plan a customer's stock by; if all
      are, set `defaults = { kind = "extra" }` under [feeds.orders]
  dates_in_order:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: order_faults
    column: ends_early
    max_value: 0
    show: latest_date
    expected: a latest_date on or after the date, $date; $outcome
  one_site_per_order:
    expect: expect_column_values_to_be_null
    severity: warning
    rows: order_faults
    column: other_site
    show: order_id
    expected: an order_id of one site, but it is at both $site_id and $other_site; $outcome
  order_fits_a_truck:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: oversized_orders
    needs: [sites, fleet, products]
    column: is_too_large
    max_value: 0
    expected: >-
      an order that a truck can carry, but $subject $needs, and site $site_id gets $stops stop(s) a
      day of at most $offers; what does not fit is missed, so split it or raise max_stops
