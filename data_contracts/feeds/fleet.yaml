description: The types of truck.
columns:
  vehicle_type: {type: text, description: "The type's name."}
  count: {type: whole, max: 100000, description: "Trucks available each day."}
  capacity: {type: number, description: "The room on one truck. A unit takes its product's `size`."}
  cost_per_distance: {type: number, description: "Per unit of distance; with latitudes, per km."}
  fixed_cost: {type: number, required: false, description: "Per truck and day. Default: 0."}
  max_minutes: {type: number, required: false, min: 1, description: "A truck's longest day, from its first loading to its last return. Default: no limit."}
  speed: {type: number, required: false, min: 0.001, description: "Distance per hour. The `minutes` of a `distances` feed win over it."}
  shift_start: {type: time, required: false, description: "The first loading starts at or after this."}
  shift_end: {type: time, required: false, description: "The last return is by this. If it is before the start, it is on the next day."}
  max_trips: {type: whole, required: false, min: 1, max: 1000, description: "Trips per truck and day. Default: 1."}
  max_weight: {type: number, required: false, description: "The heaviest load, in the unit of a product's `weight`. Default: no limit."}
  cost_per_minute: {type: number, required: false, description: "Per minute of a truck's day, waiting included. Default: 0."}
  peak_cost: {type: number, required: false, lenient: true, description: "Once in the horizon, for each truck that is out on the type's busiest day. Default: 0."}
  paid_minutes: {type: number, required: false, lenient: true, description: "A truck that goes out is paid `cost_per_minute` for at least this long. Default: 0."}
key: [vehicle_type]
volume: sum(count * capacity)
rules:
  not_empty: *not_empty
  driving_time_known:
    expect: expect_column_values_to_be_between
    rows: timed_trucks
    needs: [distances]
    column: is_timed
    min_value: 1
    expected: >-
      a driving time for $vehicle_type, because of $reason: give it a speed, or the distances feed
      minutes
    fixed: true
  ids_differ: {<<: *ids_differ, show: vehicle_type}
  plausible_speed:
    <<: *plausible_speed
    rows: truck_times
    show: speed
    expected: a speed of $min_value to $max_value km/h for $vehicle_type, but this is $kmh km/h
  customers_in_reach:
    expect: expect_column_values_to_be_between
    rows: reach
    needs: [sites, distances]
    column: share
    max_value: 0.9
    strict_max: true
    expected: >-
      customers that a truck can reach in its day, but at a speed of $usual_kmh km/h $too_far of
      $customers are too far; check the units of $source
  plausible_day:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: truck_times
    column: limit_minutes
    min_value: 30
    max_value: 4320
    show: max_minutes
    expected: a day of $min_value to $max_value minutes for $vehicle_type; this may be in hours or seconds
  plausible_shift:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: truck_times
    column: shift_minutes
    min_value: 30
    show: shift_start, shift_end
    expected: a shift of at least $min_value minutes for $vehicle_type, but this one has $shift_minutes
  plausible_capacity:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: fleet_room
    needs: [demand, products]
    column: fleets_needed
    max_value: 10
    expected: >-
      a capacity in the unit of the demand, but all trucks carry $fleet_room a day, and a day's
      demand takes $daily_room
  volume_change: {<<: *volume_change, severity: warning}
