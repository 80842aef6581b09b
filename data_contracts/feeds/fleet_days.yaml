description: Optional. Days with more or fewer trucks than usual.
columns:
  vehicle_type: {type: text, description: "A type of the `fleet` feed."}
  date: *day
  count: {type: whole, max: 100000, description: "Trucks available that day."}
key: [vehicle_type, date]
grid: {across: date, values: count}
rules:
  known_vehicle_type:
    expect: expect_column_values_to_be_in_set
    rows: within_horizon
    needs: [fleet]
    column: vehicle_type
    value_set: $vehicle_types
    show: vehicle_type
    expected: a vehicle type of the fleet feed
