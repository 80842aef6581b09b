description: The plant and its customers.
columns:
  site_id: {type: text, description: "The site's id."}
  kind:
    type: choice
    choices: [plant, customer]
    synonyms:
      plant: [depot, warehouse, dc, factory, distribution centre, distribution center]
      customer: [store, shop, client, outlet, branch]
    description: "`plant` or `customer`."
  storage_capacity: {type: number, of_stock: true, description: "The most stock that the site holds, all products together."}
  holding_cost: {type: number, of_stock: true, description: "Per unit of closing stock and day."}
  latitude: {type: number, required: false, min: -90, max: 90, aliases: [lat], description: "Degrees north."}
  longitude: {type: number, required: false, min: -180, max: 180, aliases: [lon, lng], description: "Degrees east."}
  x: {type: number, required: false, min: -1.0e+9, max: 1.0e+9, description: "On a flat map, in place of `longitude`."}
  "y": {type: number, required: false, min: -1.0e+9, max: 1.0e+9, description: "On a flat map, in place of `latitude`."}
  name: {type: text, required: false, aliases: [site_name], description: "Shown in reports. Default: the id."}
  safety_stock: {type: number, required: false, description: "Closing stock of a product below this costs `safety_stock_cost`. Default: 0."}
  shortage_cost: {type: number, required: false, description: "Per unit lost here. Default: that of `[plan]`."}
  service_minutes: {type: number, required: false, description: "Time per stop; at the plant, per loading. Default: 0."}
  closed_weekdays: {type: weekdays, required: false, description: "Such as `Sun`, `Sat Sun` or `Fri-Sun`."}
  window_start: *window_start
  window_end: *window_end
  vehicle_types: {type: text, required: false, description: "The types that may stop here, such as `van, rigid`. Default: all."}
  max_stops: {type: whole, required: false, min: 1, max: 1000, description: "Stops a day, on different trips. Default: 1."}
  address: {type: text, required: false, lenient: true, description: "For the route sheets."}
  phone: {type: text, required: false, lenient: true, description: "For the route sheets."}
  note: {type: text, required: false, lenient: true, description: "For the driver, on the route sheets."}
  minutes_per_unit: {type: number, required: false, lenient: true, description: "Added to a stop for each unit of room dropped; at the plant, loaded. Default: 0."}
key: [site_id]
rules:
  not_empty: *not_empty
  site_limit:
    expect: expect_table_row_count_to_be_between
    max_value: 5000
    expected: at most $max_value sites
    fixed: true
  one_plant:
    expect: expect_column_values_to_be_between
    rows: plants
    column: plants
    min_value: 1
    max_value: 1
    show: kind
    expected: exactly one plant, but there are $plants; `plant = "ID"` under [feeds.sites] names it, in place of a kind column
    fixed: true
  has_coordinates:
    expect: expect_column_values_to_be_between
    rows: site_places
    needs: [distances]
    column: is_placed
    min_value: 1
    expected: latitude and longitude, or x and y, for site $site_id like all others; or a distances feed
    fixed: true
  coordinates_not_zero:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: site_places
    column: is_zero
    max_value: 0
    show: latitude
    expected: a real place for site $site_id, but ($latitude, $longitude) looks like a blank
  coordinates_not_swapped:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: site_places
    column: looks_swapped
    max_value: 0
    show: latitude
    expected: site $site_id near the others; its latitude and longitude look swapped
  coordinates_near_others:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: site_places
    column: is_far_off
    max_value: 0
    show: latitude, longitude
    expected: site $site_id near the others, but it is about $km_away km from them; a sign or a digit may be wrong
  ids_differ: {<<: *ids_differ, show: site_id}
  plausible_distances: *plausible_distances
  plausible_service:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: service_times
    column: service_minutes
    min_value: 1
    max_value: 240
    show: service_minutes
    expected: $min_value to $max_value minutes at site $site_id; this may be in seconds or hours
  service_fits_a_day:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: service_times
    needs: [fleet]
    column: time_left
    min_value: 0
    strict_min: true
    show: service_minutes
    expected: a stop at site $site_id that fits a truck's day, but the longest has $longest_day minutes
  known_vehicle_types:
    expect: expect_column_values_to_be_null
    rows: vehicle_access
    needs: [fleet]
    column: cause
    show: vehicle_types
    expected: types of the fleet feed, but $cause
    fixed: true
  storage_in_use:
    expect: expect_column_values_to_be_null
    severity: warning
    rows: idle_storage
    needs: [demand, inventory]
    column: storage_capacity
    show: storage_capacity
    expected: >-
      demand and stock for site $site_id, which gets nothing; if it only orders, leave its
      storage_capacity blank
  rows_change: {<<: *rows_change, severity: warning}
