description: Optional. Road distances between the sites.
columns:
  from_site_id: {type: text, description: "Where the drive starts."}
  to_site_id: {type: text, description: "Where it ends."}
  distance: {type: number, blank: true, infinite: true, description: "In the unit of `cost_per_distance`; `inf` where there is no road."}
  minutes: {type: number, required: false, infinite: true, description: "Driving time, for every road or for none."}
key: [from_site_id, to_site_id]
# The median stays put as sites come and go, and whatever number stands for "no road".
volume: median(distance) FILTER (isfinite(distance) AND distance > 0)
grid: {across: to_site_id, values: distance}
rules:
  not_empty: *not_empty
  # A table of distances often covers more sites than are served tonight.
  known_site: {<<: *known_site, rows: road_ends, severity: warning}
  every_pair:
    <<: &road_gap
      expect: expect_column_values_to_be_between
      rows: road_gaps
      needs: [sites]
      max_value: 0
    column: missing
    expected: >-
      a distance from $site_id to every other site, but $missing are missing in both directions,
      the first to $first_missing; $why_not_estimated
    fixed: true
  both_directions:
    <<: *road_gap
    severity: warning
    column: mirrored
    expected: >-
      a distance from $site_id to every other site; $mirrored are missing, the first to
      $first_mirrored, and are estimated by mirroring the way back
  none_estimated:
    <<: *road_gap
    severity: warning
    column: estimated
    expected: >-
      a distance from $site_id to every other site; $estimated are missing, the first to
      $first_estimated, and are estimated from the coordinates, at the detour and speed of the
      roads that are known
  on_the_map:
    <<: *road_gap
    column: is_off_the_map
    expected: >-
      real distances for site $site_id, but those to it or from it are all 0, which would serve it
      for free; leave them blank to have them estimated, or write inf where there is no road
    fixed: true
  minutes_for_every_pair:
    <<: *road_gap
    column: untimed
    expected: >-
      minutes on every row or on none, but $untimed from $site_id are missing, the first to
      $first_untimed
    fixed: true
  plausible_distances: *plausible_distances
  plausible_speed:
    <<: *plausible_speed
    rows: road_speeds
    show: minutes
    expected: >-
      a speed of $min_value to $max_value km/h, but $roads, $distance from $from_site_id to
      $to_site_id, is driven at $kmh km/h; the minutes may be seconds or hours, or the distances metres
  volume_change: {<<: *volume_change, min_value: 0.1, max_value: 10}
