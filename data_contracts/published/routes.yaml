description: One row per trip.
columns:
  period: *period
  date: *day
  route_id: {type: whole, min: 1, description: "Unique within the plan."}
  vehicle_type: {type: text, description: "The type of truck."}
  load: {type: number, description: "The room that the load takes."}
  distance: {type: number, max: 1.0e+18, description: "From the plant and back."}
  minutes: {type: number, required: false, max: 1.0e+24, description: "Driving, service and waiting, where driving times are known."}
  cost: {type: number, max: 1.0e+30, description: "Distance and paid minutes; on a truck's first trip, its fixed cost too."}
  truck_id: {type: whole, min: 1, description: "One truck on one day; unique within the plan."}
  trip: {type: whole, min: 1, description: "The route's place in that truck's day."}
  start_minute: {type: number, required: false, max: 1.0e+24, description: "When loading starts, in minutes after midnight, where driving times are known."}
  end_minute: {type: number, required: false, max: 1.0e+24, description: "When the truck is back."}
  weight: {type: number, max: 1.0e+24, description: "The weight of the load."}
key: [route_id]
rules:
  one_trip_at_a_time:
    expect: expect_compound_columns_to_be_unique
    column_list: [truck_id, trip]
    expected: one row per truck_id and trip
  ends_after_it_starts:
    expect: expect_column_pair_values_a_to_be_greater_than_b
    column_A: end_minute
    column_B: start_minute
    or_equal: true
    ignore_row_if: either_value_is_missing
    expected: a trip that ends no earlier than it starts
