description: Optional. What holds for one product at one site.
columns:
  site_id: *site_id
  product: {<<: *product, required: true, description: "A product that the site stocks."}
  storage_capacity: {type: number, required: false, description: "A tank or a shelf, in units of the product. The site's own limit applies too."}
  holding_cost: {type: number, required: false, description: "Per unit of closing stock and day. Default: the product's."}
  safety_stock: {type: number, required: false, description: "Default: the site's."}
  shortage_cost: {type: number, required: false, description: "Per unit lost. Default: the product's."}
key: [site_id, product]
rules:
  known_site: *known_site
  known_product: *known_product
  product_spelling: *product_spelling
