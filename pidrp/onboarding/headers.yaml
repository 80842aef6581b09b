# By feed: what a file's name may speak of, and how its columns are known. A column is one whose
# header has the meanings (see words.yaml) of one of its `any`, the best first, and beyond those only
# the meanings of `also` and of the feed's `prefixes`.
# A contract's own name for a column needs no entry.
sites:
  named: site
  prefixes: site plant
  columns:
    site_id: &site_id
      any:
        [site id, site reference, site, sales site, delivery site, plant id, plant, storage site,
        stock site, id, site name, plant name, name]
      also: plant
    name: {any: [site name, name, plant name, site], also: plant}
    kind: {any: [site kind, kind], also: plant}
    latitude: {any: [latitude], also: site}
    longitude: {any: [longitude], also: site}
    storage_capacity:
      any: [storage capacity, capacity, max stock, max storage, max quantity]
      also: site plant stock unit max
    holding_cost: {any: [holding cost, storage cost, plant cost], also: stock unit date money}
    safety_stock: {any: [safety stock, min stock], also: unit quantity plant}
    service_minutes: {any: [service minutes, service min, service time], also: time delivery min}
    closed_weekdays: {any: [closed], also: date weekday}
    # The Dutch for "from" is "van".
    window_start: &window_start
      any: [window start, delivery start, window vehicle, available start, start]
      also: delivery time min minutes
    window_end: &window_end
      any: [window end, delivery end, available end, end, start end]
      also: delivery time min minutes
    vehicle_types: {any: [allowed vehicle], also: kind}
    address: {any: [delivery address, address, direction], also: line name}
    phone: {any: [phone], also: id delivery}
    note: &note {any: [driver note, delivery note, note], also: delivery order access name}
    minutes_per_unit:
      any: [minutes unit, min unit service, time unit, service unit]
      also: service time min minutes delivery
demand:
  named: sales forecast
  prefixes: line
  columns:
    site_id: *site_id
    product: &product
      any: [product id, product, reference, stock id, barcode, product name]
      also: id reference
    date: &date
      any: [delivery date, sales date, forecast date, date, order date, time]
      also: time other stock count sales order delivery available due
    quantity: &quantity
      any:
        [sales quantity, forecast quantity, delivery quantity, quantity, sales unit, forecast,
        order quantity, sales count, unit, count, delivery, sales, order]
      also: unit sales product date order due
inventory:
  named: stock
  prefixes: stock
  columns:
    site_id: *site_id
    product: *product
    date: {<<: *date, any: [stock date, count date, date, time]}
    on_hand:
      any: [stock quantity, stock, available, quantity, unit, count]
      also: unit available plant site count quantity end start
fleet:
  named: vehicle
  prefixes: vehicle
  columns:
    vehicle_type: {any: [vehicle kind, kind, vehicle, vehicle name, vehicle id, name, id]}
    count: {any: [count, available, quantity, id, name], also: vehicle}
    capacity: {any: [capacity, max unit, unit], also: vehicle unit max}
    cost_per_distance: {any: [cost distance, money distance, variable cost], also: money variable distance}
    fixed_cost: {any: [fixed cost, cost date], also: money date distance}
    speed: {any: [speed], also: distance}
    shift_start: {any: [shift start, available start, window start, start], also: time min minutes}
    shift_end: {any: [shift end, available end, window end, end], also: time min minutes}
    paid_minutes: {any: [paid], also: driver shift min minutes time date}
    peak_cost: {any: [peak cost, retainer], also: driver money}
distances:
  named: distance
  columns:
    from_site_id: {any: [start], also: site plant id}
    to_site_id: {any: [end], also: site plant id}
    distance: {any: [distance], also: plant site start end}
    minutes: {any: [minutes, min, time], also: time min distance plant site start end}
products:
  named: product
  prefixes: product
  columns:
    product: {<<: *product, any: [product id, product, reference, stock id, id, barcode, product name]}
    name: {any: [product name, name]}
    weight: {any: [weight], also: unit money product}
    unit: {any: [unit], also: quantity sales stock name id}
    purchase_lead_days: {any: [supplier lead, lead], also: supplier receipt delivery date time order}
orders:
  named: order
  prefixes: line
  # How the words begin that call orders, in a file's name or a status, still to come or done with.
  open: open$ offen pending outstanding backlog upcoming ouvert pendiente apert not$ nicht$ non$ part
  past: >-
    histor archiv past$ invoic sold$ delivered$ rechnung verlauf verkauf(e|t)?$ factur fattur vendu vendid
  finished: >-
    delivered shipped invoiced billed complete closed done$ fulfilled cancel void geliefert
    ausgeliefert fakturiert erledigt abgeschlossen storn livre factur annul entregad anulad consegnat
    geleverd
  columns:
    site_id: *site_id
    product: *product
    date:
      any:
        [delivery start, start date, delivery date, due date, start, due, delivery, date, order date,
        time]
      also: time delivery due window
    quantity: *quantity
    order_id: {any: [order id, order reference, order, delivery id, id], also: sales site}
    latest_date: {any: [delivery end, end], also: date time due window}
    late_cost: {any: [late penalty, late cost, penalty date, late money], also: cost money date delivery}
    shortage_cost:
      any: [missed penalty, missed cost, penalty]
      also: cost money order delivery
    note: *note
receipts:
  named: receipt
  columns: {product: *product, date: *date, quantity: *quantity}
closures:
  named: closed
  columns: {site_id: *site_id, date: {any: [date, closed], also: closed}}
windows:
  named: window
  prefixes: site
  columns:
    site_id: *site_id
    weekday: {any: [weekday, date]}
    date: *date
    window_start: {<<: *window_start, any: [start], also: window delivery time min minutes}
    window_end: {<<: *window_end, any: [end, start end], also: window delivery time min minutes}
