description: One row per stop, with its times where driving times are known.
columns:
  period: *period
  date: *day
  route_id: {type: whole, min: 1, description: "The route."}
  stop_number: {type: whole, min: 1, description: "The stop's place on the route."}
  site_id: *site_id
  load: {type: number, description: "The room that is unloaded."}
  arrival_minute: {type: number, required: false, max: 1.0e+24, description: "When the truck arrives, in minutes after midnight."}
  start_minute: {type: number, required: false, max: 1.0e+24, description: "When service starts."}
  departure_minute: {type: number, required: false, max: 1.0e+24, description: "When the truck leaves."}
key: [route_id, stop_number]
rules:
  served_after_arrival:
    expect: expect_column_pair_values_a_to_be_greater_than_b
    column_A: start_minute
    column_B: arrival_minute
    or_equal: true
    ignore_row_if: either_value_is_missing
    expected: service that starts no earlier than the arrival
  leaves_after_service:
    expect: expect_column_pair_values_a_to_be_greater_than_b
    column_A: departure_minute
    column_B: start_minute
    or_equal: true
    ignore_row_if: either_value_is_missing
    expected: a departure no earlier than the start of service
