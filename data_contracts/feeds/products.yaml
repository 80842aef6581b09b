description: Optional. What each product takes of trucks, stores and the line, and what it costs.
columns:
  product: {<<: *product, required: true, description: "The product's id."}
  name: {type: text, required: false, aliases: [product_name], description: "Shown in reports. Default: the id."}
  size: {type: number, required: false, min: 1.0e-9, description: "The room that a unit takes on a truck and in a store. Default: 1."}
  weight: {type: number, required: false, description: "Of a unit. Default: 0."}
  made: {type: boolean, required: false, description: "`no` if it comes only by receipts or purchases. Default: `yes`."}
  setup_cost: {type: number, required: false, description: "Per batch or purchase. Default: that of `[production]`."}
  unit_cost: {type: number, required: false, description: "Per unit made or bought. Default: that of `[production]`."}
  line_use: {type: number, required: false, description: "What a unit takes of the line's `daily_capacity`. Default: 1."}
  setup_use: {type: number, required: false, description: "What a batch's setup takes of it. Default: 0."}
  holding_cost: {type: number, required: false, description: "Per unit of closing stock and day. Default: the site's."}
  shortage_cost: {type: number, required: false, description: "Per unit lost. Default: the site's."}
  unit: {type: text, required: false, lenient: true, description: "Such as `case`, shown beside its quantities."}
  purchase_lead_days: {type: whole, required: false, lenient: true, max: 366, description: "With it, a product that is not made can be bought, and arrives that many days after the order."}
key: [product]
rules:
  not_empty: *not_empty
  fits_a_truck:
    expect: expect_column_values_to_be_between
    rows: product_units
    needs: [fleet]
    column: is_too_large
    max_value: 0
    show: size
    expected: a unit of product $product that fits a truck, but the largest capacity is $capacity
    fixed: true
  light_enough:
    expect: expect_column_values_to_be_between
    rows: product_units
    needs: [fleet]
    column: is_too_heavy
    max_value: 0
    show: weight
    expected: >-
      a unit of product $product that a truck can carry, but the largest max_weight of those with
      room for it is $max_weight
    fixed: true
  ids_differ: {<<: *ids_differ, show: product}
  plausible_weight:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: product_units
    needs: [fleet]
    column: share_filled
    min_value: 0.02
    show: weight
    expected: >-
      a weight in the unit of max_weight, but $units_by_weight of product $product reach the
      $max_weight of a truck that has room for $units_by_room
