description: Stock readings of every site, the plant included. The latest up to the plan date counts.
columns:
  site_id: *site_id
  date: {type: date, timed: true, description: "The day, with or without a time. Of several readings on one day, the last counts."}
  on_hand: {type: number, min: -1.0e+12, description: "Opening stock on that day. Below 0, it is read as 0."}
  product: *product
key: [site_id, product, date]
adds_up: on_hand
volume: sum(greatest(on_hand, 0)) FILTER (date = (SELECT max(date) FROM inventory))
grid: {across: date, values: on_hand}
rules:
  not_empty: *not_empty
  product_named: *product_named
  known_product: *known_product
  product_spelling: *product_spelling
  one_unit: *one_unit
  one_unit_name: *one_unit_name
  known_site: *known_site
  every_site:
    expect: expect_column_values_to_not_be_null
    rows: latest_stock
    needs: [sites]
    column: date
    expected: >-
      a reading for $item dated $first_day, but it is missing$named_at; if the list leaves out what
      is sold out, set `missing_is_zero = true` under [feeds.inventory]
    fixed: true
  fresh_stock:
    expect: expect_column_values_to_be_between
    rows: latest_stock
    needs: [sites]
    column: age_days
    max_value: 0
    show: date
    expected: >-
      a reading for $item dated $first_day, but its latest is stale by $age_days day(s);
      `max_value` under [contracts.inventory.fresh_stock] allows $max_value
  nothing_estimated:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: estimated_stock
    needs: [sites]
    column: is_estimated
    max_value: 0
    expected: a reading for $item dated $first_day, but $lack; its stock is estimated from $basis
  demand_given:
    <<: *extra_only
    expected: the plant's stock alone; to plan a customer's, add a demand feed
  within_capacity:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: latest_stock
    needs: [sites]
    column: excess
    max_value: 0
    show: on_hand
    expected: at most the storage capacity of site $site_id, $storage_capacity, but its stock takes $room
  within_product_capacity:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: latest_stock
    needs: [sites]
    column: product_excess
    max_value: 0
    show: on_hand
    expected: at most the storage capacity for $item, $product_capacity
  not_negative:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: latest_stock
    needs: [sites]
    column: on_hand
    min_value: 0
    show: on_hand
    expected: a stock of 0 or more for $item; it is read as 0
  # Stock swings with every batch, so only a change of units is far enough to block.
  volume_change: {<<: *volume_change, min_value: 0.02, max_value: 50}
