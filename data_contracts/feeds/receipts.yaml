description: Optional. Stock that will reach the plant. Rows of the same day add up.
columns:
  date: {type: date, description: "The day on which it is available."}
  quantity: {type: number, description: "Units that arrive."}
  kind:
    type: choice
    required: false
    choices: [production, inbound]
    description: "`production` for a batch under way, or `inbound`; see [Replanning](replanning.md)."
  product: *product
adds_up: quantity
rules:
  product_named: *product_named
  known_product: *known_product
  product_spelling: *product_spelling
  one_unit: *one_unit
  one_unit_name: *one_unit_name
  no_repeated_rows:
    expect: expect_compound_columns_to_be_unique
    severity: warning
    rows: receipt_keys
    column_list: [date, quantity, product]
    show: date, quantity
    expected: each receipt once; these rows are added up
