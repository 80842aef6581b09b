description: The batches.
columns:
  period: *period
  date: {type: date, description: "The day on which the batch is available."}
  start_date: {type: date, description: "The day on which it starts."}
  quantity: {type: number, max: 1.0e+14, description: "Units made."}
  product: {type: text, required: false, description: "The product; null if the feeds name none."}
key: [period, product]
rules:
  starts_before_it_ends:
    expect: expect_column_pair_values_a_to_be_greater_than_b
    column_A: date
    column_B: start_date
    or_equal: true
    expected: a batch that starts no later than it is available
