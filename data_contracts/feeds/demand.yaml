description: What each customer will use each day. It may hold history too.
columns:
  site_id: *site_id
  date: *day
  quantity: {type: number, description: "Units used that day."}
  product: *product
  std: {type: number, required: false, description: "The standard deviation of that day's error; see [Forecasts](forecasts.md). Default: 0."}
key: [site_id, product, date]
adds_up: quantity
volume: sum(quantity)
grid: {across: date, values: quantity}
rules:
  not_empty: *not_empty
  product_named: *product_named
  known_product: *known_product
  product_spelling: *product_spelling
  one_unit: *one_unit
  one_unit_name: *one_unit_name
  known_site: *known_site
  not_at_plant: {<<: *not_at_plant, rows: demanded}
  reaches_horizon:
    expect: expect_column_values_to_be_between
    rows: demand_reach
    column: days_short
    max_value: 0
    expected: >-
      demand up to $last_day, the end of the horizon, but it stops on $last_date; extend it, or
      lower `horizon_days`, or if a missing row means no demand set `missing_is_zero = true` under
      [feeds.demand]
  sparse_reaches_horizon:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: demand_reach
    column: sparse_days_short
    max_value: 0
    expected: demand up to $last_day; there is none at all after $last_date, and that is taken as zero
  every_customer_and_day:
    expect: expect_column_values_to_be_between
    rows: demand_gaps
    needs: [sites]
    column: missing_days
    max_value: 0
    expected: >-
      a row for $item on each day, but $missing_days are missing, the first on
      $first_missing; if a missing row means no demand, set `missing_is_zero = true` under
      [feeds.demand]
  has_history:
    expect: expect_column_values_to_not_be_null
    rows: history_reach
    needs: [sites, inventory]
    column: last_date
    expected: sales before $first_day to forecast from, but the history has none for the sites and products in stock
    fixed: true
  recent_history:
    expect: expect_column_values_to_be_between
    rows: history_reach
    needs: [sites, inventory]
    column: age_days
    max_value: 14
    show: date
    expected: >-
      sales from the last $max_value days to forecast from, but the history stops on $last_date,
      $age_days days before $first_day
    fixed: true
  known_site_in_history:
    <<: *known_site
    severity: warning
    rows: recent_sales
    expected: a site of the sites feed; its recent sales are left out of the forecast
  site_spelling:
    <<: *ids_differ
    rows: site_spellings
    needs: [sites]
    show: site_id
    expected: '"$twin", as in the sites feed; sales under this spelling are left out of the forecast'
  daily_history:
    expect: expect_column_values_to_be_between
    rows: demand_rhythm
    column: is_forecast_daily
    max_value: 0
    show: date
    expected: >-
      daily sales, but the history has one date a $period, so a $period's total would be forecast
      for each day; share each total out over its days, or if nothing sells on the other days set
      `missing_is_zero = true` under [feeds.demand]
  daily_rows: &daily_rows
    expect: expect_column_values_to_be_between
    severity: warning
    rows: demand_rhythm
    column: is_doubtful
    max_value: 0
    show: date
    expected: >-
      daily rows, but there is one date a $period; each counts for that day alone, so share a
      $period's total out over its days
  daily_series:
    <<: *daily_rows
    rows: series_rhythm
    expected: >-
      daily rows for $item, but up to here it has one a $period; each counts for one day, so share a
      $period's total out over its days
  product_still_stocked:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: products_gone
    needs: [inventory]
    column: is_gone
    max_value: 0
    show: product
    expected: a stock reading of a product that sold until $last_date; without any, it is taken to have left the range
  in_line_with_history:
    expect: expect_column_values_to_be_between
    severity: warning
    rows: demand_reach
    column: history_ratio
    min_value: 0.33
    max_value: 3
    expected: >-
      $min_value to $max_value times the mean demand of the four weeks before, but the horizon has
      $history_ratio times as much
  rows_change: *rows_change
  volume_change: *volume_change
