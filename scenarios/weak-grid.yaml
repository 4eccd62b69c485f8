format: 1
name: Hospital on a weak grid
description: >
  A rooftop plant with a backup battery, a grid that fails two or three times a week, an export limit and a diesel
  generator. It shows failure modes, hail and planned work. All prices, and figures that are not the library's, are
  illustrative.
years: 20
seed: 1
replications: 200
weather: {file: miami, resample: blocks, yearly_spread: 4%}
load: {daily_energy: 600 kWh, shape: clinic, growth: 1 %/yr, daily_spread: 8%, critical: 40%}

arrays:
  - &roof
    name: east
    strings: 8
    modules_per_string: 16
    tilt: 15
    azimuth: 90
    mounting: roof
    module: {like: module, power: 450 W, repair: {cost: 180}, detection: {delay: 7 d}, capital_cost: 180}
    inverter:
      like: string-inverter
      power: 50 kW
      repair: {cost: 3500}
      spares: {stock: 0, lead_time: 30 d}
      capital_cost: 3500
      modes:
        fan:
          failure: {distribution: weibull, shape: 2.2, scale: 8 yr}
          derate: 30%
          repair: {mean: 1 h, cost: 120}
          detection: {inspect_every: 6 mo, cost: 40}
  - {<<: *roof, name: west, azimuth: 270}

battery:
  like: lithium-battery
  strings: 4
  unit_capacity: 25 kWh
  unit_charge_power: 12 kW
  unit_discharge_power: 12 kW
  reserve: 80%                   # kept for cuts,
  grid_charging: 20 kW           # and restored from the grid after one
  repair: {cost: 6000}
  capital_cost: 6000

inverter:
  like: battery-inverter
  power: 50 kW
  standby: 150 W
  forms_grid: true
  repair: {mean: 8 h, cost: 3000}
  capital_cost: 15000

grid:
  like: weak-grid
  export_limit: 20 kW
  repair: {distribution: lognormal, mean: 4 h, std: 5 h}

generator:
  like: well-kept-generator      # it sometimes fails to start
  power: 60 kW
  fuel: 0.25 L/kWh
  idle_fuel: 3 L/h
  failure: {distribution: weibull, shape: 1.8, scale: 1.5 yr, clock: calendar}   # faults that come while it stands
  modes:
    running: {failure: {mttf: 1662 h, clock: running}}
  repair: {mean: 8 h, cost: 900}
  spares: {stock: 0, lead_time: 7 d}
  preventive: {every: 6 mo, duration: 4 h, cost: 300, replace: false, restores: 70%}

events:
  hail: {rate: 0.04/yr, strikes: {module: 8%}}

maintenance:
  crews: 1
  shift: {start_hour: 8, end_hour: 17, days: [mon, tue, wed, thu, fri, sat]}
  travel_time: 1 h
  batch: {kinds: [module], size: 1}
  labour_cost: 30/h

economics:
  currency: USD
  capital_cost: 170000           # the generator, mounting, wiring and building work
  import_price: 0.18/kWh
  tariff: [{start_hour: 18, end_hour: 22, import_price: 0.26/kWh}]
  export_price: 0.05/kWh
  fuel_price: 1.3/L
  value_of_lost_load: 20/kWh
  discount_rate: 8 %/yr
  inflation: 3 %/yr
  salvage: linear

uncertain:
  load.daily_energy: {min: 510 kWh, max: 690 kWh}
  grid.repair.mean: {p5: 2 h, p95: 8 h}
  generator.failure.scale: {p5: 0.6 yr, p95: 4 yr}

variants:
  second-generator: {generator.count: 2, economics.capital_cost: 185000}
  no-servicing: {generator.preventive: null}
