description: Optional. Single days on which a site is closed.
columns:
  site_id: *site_id
  date: *day
  trading: {type: boolean, required: false, lenient: true, description: "`no` if the site also sells nothing that day. Default: `yes`."}
rules:
  known_site: *known_site
