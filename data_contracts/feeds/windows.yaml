description: Optional. Time windows for some days. A date wins over a weekday, and that over `sites`.
columns:
  site_id: *site_id
  weekday: {type: weekdays, required: false, aliases: [weekdays], description: "Such as `Sat` or `Mon-Fri`."}
  date: {type: date, required: false, description: "In place of `weekday`."}
  window_start: {<<: *window_start, required: true, blank: true, description: "As in `sites`. Blank: from midnight."}
  window_end: {<<: *window_end, required: true, blank: true, description: "As in `sites`. Blank: no limit."}
rules:
  known_site: *known_site
  weekday_or_date:
    expect: expect_column_values_to_not_be_null
    rows: window_days
    column: day
    expected: a weekday or a date for this window of site $site_id
    fixed: true
  one_window_a_day:
    expect: expect_column_values_to_be_between
    rows: window_days
    column: windows
    max_value: 1
    expected: one window for site $site_id on $day, but there are $windows, in lines $lines
    fixed: true
