# What several contracts share. Each contract is read with this file in front, so it can use these
# anchors. pidrp/feeds/schema.py describes the keys.
common:
  - &site_id {type: text, description: "A site of the `sites` feed."}
  - &period {type: whole, min: 1, description: "The day of the horizon, from 1."}
  - &day {type: date, description: "The day."}
  - &product
    type: text
    required: false
    aliases: [product_id, product_code, product_name, sku, sku_id, item_id, item_code, article, material]
    description: With several products, every row needs one.
  - &window_start {type: time, required: false, description: "Service starts at or after this; at the plant, the first loading."}
  - &window_end {type: time, required: false, description: "Service starts by this; at the plant, the last return. If it is before the start, it is on the next day."}

  - &not_empty
    expect: expect_table_row_count_to_be_between
    min_value: 1
    expected: at least one row below the header
    fixed: true
  - &product_named
    expect: expect_column_values_to_not_be_null
    rows: without_product
    column: product
    show: product
    expected: a product on every row, since the feeds name $products of them
    fixed: true
  - &known_product
    expect: expect_column_values_to_be_in_set
    rows: products_in_use
    needs: [products]
    column: product
    value_set: $products
    show: product
    expected: a product of the products feed
  - &known_site
    expect: expect_column_values_to_be_in_set
    rows: within_horizon
    needs: [sites]
    column: site_id
    value_set: $site_ids
    show: site_id
    expected: a site of the sites feed
  - &not_at_plant
    <<: *known_site
    expect: expect_column_values_to_not_be_in_set
    value_set: $plant_ids
    expected: a customer, but this is the plant
    fixed: true
  - &extra_only
    expect: expect_column_values_to_be_null
    rows: stock_without_demand
    needs: [sites]
    column: site_id
    show: site_id
    fixed: true
  - &ids_differ
    expect: expect_column_values_to_be_null
    severity: warning
    rows: twin_ids
    column: twin
    expected: one spelling for each, but this and "$twin" are planned as two
  - &product_spelling
    <<: *ids_differ
    rows: product_spellings
    show: product
    expected: >-
      one spelling for each product, but this and "$twin" are planned as two; if they are two, list
      both in a products feed
  - &one_unit
    expect: expect_column_values_to_be_between
    rows: odd_units
    column: surely_differs
    max_value: 0
    show: _unit
    expected: >-
      one unit of measure for $item, but $usual_feed has it in $usual, and no quantity is converted;
      convert them in the export or with a `query`, or if they are in one unit already set
      `columns.unit = ""` for this feed
  - &one_unit_name {<<: *one_unit, severity: warning, column: may_differ}
  - &plausible_distances
    expect: expect_column_values_to_be_null
    severity: warning
    rows: distance_unit
    needs: [sites, fleet, distances]
    column: doubt
    expected: distances in km or miles, but $doubt; if they are metres, costs and speeds must be per metre too
  - &plausible_speed
    expect: expect_column_values_to_be_between
    severity: warning
    needs: [sites, fleet, distances]
    column: kmh
    min_value: 3
    max_value: 150
  - &rows_change
    expect: expect_column_values_to_be_between
    rows: change
    column: rows_ratio
    min_value: 0.5
    max_value: 3
    expected: >-
      $min_value to $max_value times the $last_rows rows of the last good run, but there are $rows;
      if the upload is whole, widen [contracts.$feed.rows_change]
  - &volume_change
    expect: expect_column_values_to_be_between
    rows: change
    column: volume_ratio
    min_value: 0.33
    max_value: 3
    expected: >-
      $min_value to $max_value times the last good run's volume of $last_volume, but it is $volume;
      if the units are right, widen [contracts.$feed.volume_change]
