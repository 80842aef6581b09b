description: What to buy.
columns:
  period: *period
  date: {type: date, description: "The day on which it is available."}
  order_date: {type: date, description: "The day on which to order it."}
  site_id: {type: text, description: "Where it arrives."}
  product: {type: text, required: false, description: "The product."}
  quantity: {type: number, max: 1.0e+14, description: "Units bought."}
key: [period, site_id, product]
rules:
  ordered_before_it_arrives:
    expect: expect_column_pair_values_a_to_be_greater_than_b
    column_A: date
    column_B: order_date
    or_equal: true
    expected: a purchase that is ordered no later than it is available
