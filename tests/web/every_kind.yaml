# Each way in which a value can be written, and each kind of block that the forms treat in a way of their own.
format: 1
name: Every kind, of key
years: 2
weather:
  latitude: 12.5
  longitude: -1.5
  monthly: {ghi: [5, 5.5, 6, 6, 6, 5.5, 5, 5, 5.5, 5.5, 5, 4.75], temp_air: 27 C}
arrays:
  - name: rows
    strings: 6
    modules_per_string: 4
    albedo: [60%, 50%, 20%, 20%, 20%, 20%, 20%, 20%, 20%, 20%, 20%, 0.45]
    module: {like: module, power: 400 W}
    tracker: {like: tracker, level: string, serves: 3, stuck_at: flat, backtrack: false}
    inverter: {like: microinverter, power: 700 W, serves: 2}
  - name: roof
    strings: 1
    modules_per_string: 4
    tilt: 10
    module: {power: 400 W}
    hourly_power: {file: power.csv, side: dc, rated_power: 1.6 kW, column: 2, unit: kW}
    inverter: {power: 2 kW, failure: {rate: 1.0e-5/h}, repair: 3 d}
grid: {export_limit: 9 kW}
maintenance:
  shift: {start_hour: 8, end_hour: 17, days: [mon, tue]}
  trades: {electrical: {kinds: [inverter], crews: 2}}
  surveys: {drone: {every: 1 yr, finds: {module: 90%}}}
  stores: {depot: {serves: [tracker], stock: 1, lead_time: 30 d}}
economics:
  export_price: 0.1/kWh
  guarantee: {availability: 98%}
uncertain: {weather: false, arrays.roof.tilt: {min: 5, max: 20}}
variants:
  2030: {arrays.rows.tracker.backtrack: true, arrays.rows.tracker.stuck_at: 30}
size:
  min_availability: 90%
  vary:
    grid.export_limit: 2 kW..8 kW continuous
    arrays.roof.inverter.power: {min: 1 kW, max: 2 kW}
    arrays.rows.strings: 3..9 by 3
    arrays.rows.tracker.backtrack: [true, false]
    arrays.rows.tracker.stuck_at: [flat, 30]
    arrays.roof.inverter.repair: [1 d, 3 d]
    arrays.roof.inverter.standby: [null, 5 W]
