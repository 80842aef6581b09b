description: The trucks available each day.
columns:
  period: *period
  date: *day
  vehicle_type: {type: text, description: "The type of truck."}
  count: {type: whole, description: "Trucks available."}
  capacity: {type: number, description: "The room in one."}
  peak_cost: {type: number, description: "For each truck out on the type's busiest day."}
  paid_minutes: {type: number, description: "The least that a truck's day is paid for."}
key: [period, vehicle_type]
