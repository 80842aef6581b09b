description: The trucks available each day.
columns:
  period: *period
  date: *day
  vehicle_type: {type: text, description: "The type of truck."}
  count: {type: whole, description: "Trucks available."}
  capacity: {type: number, description: "The room in one."}
key: [period, vehicle_type]
