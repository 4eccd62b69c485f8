format: 1
name: PV-diesel-battery mini-grid
description: >
  An island village with 81 kW of PV, a 360 kWh battery and a diesel set that charges it on dark days, from a tank whose
  deliveries can be late. The equipment is the library's; sizes, rules, logistics and prices are illustrative.
years: 15
seed: 1
replications: 100
weather: {file: miami, resample: blocks, yearly_spread: 4%}
load: {daily_energy: 300 kWh, shape: village, daily_spread: 10%, critical: 25%, shed_below: 20%}

arrays:
  - name: field
    strings: 12
    modules_per_string: 15
    tilt: 25
    module: {like: module, power: 450 W, repair: {cost: 450/kW}, capital_cost: 650/kW}

charge_controller: {like: charge-controller, count: 4, repair: {cost: 1200}, capital_cost: 1200}

battery:
  like: lithium-battery
  strings: 12
  unit_capacity: 30 kWh
  temperature: air
  repair: {cost: 250/kWh}
  capital_cost: 250/kWh

inverter: {like: battery-inverter, count: 3, power: 15 kW, standby: 70 W, repair: {cost: 120/kW}, capital_cost: 330/kW}

generator:
  like: well-kept-generator
  power: 36 kW
  start_below: 25%               # cycle charging: it runs at its rating from here
  stop_above: 50%                # to here, which leaves room for the morning's sun
  repair: {cost: 600}
  preventive: {every: 250 h, clock: running, duration: 2 h, cost: 150, replace: false, restores: 0%}
  modes:
    worn_out:                    # the service does not put this off
      failure: {distribution: fixed, mean: 15000 h, clock: running}
      repair: {mean: 16 h, cost: 550/kW, replace: true}
  tank: {size: 1000 L, refill_below: 40%, delay: {distribution: gamma, shape: 2, mean: 7 d}}
  capital_cost: 550/kW

maintenance: {crews: 1, shift: {start_hour: 8, end_hour: 17}, travel_time: 1 h, labour_cost: 25/h}

economics:
  currency: USD
  capital_cost: 30000
  fuel_price: 1.5/L
  value_of_lost_load: 3/kWh
  discount_rate: 8 %/yr
  inflation: 2 %/yr
  salvage: linear

uncertain:
  weather: true
  load.daily_energy: {min: 255 kWh, max: 345 kWh}
  economics.fuel_price: {p5: 1/L, p95: 2.2/L}

variants:
  second-generator: {generator.count: 2}
  poorly-kept: {generator.like: poorly-kept-generator, generator.preventive: null}
  lead-acid:                     # the same usable energy, at a lower price for each kWh
    battery.like: lead-acid-battery
    battery.unit_capacity: 45 kWh
    battery.repair.cost: 120/kWh
    battery.capital_cost: 120/kWh
    generator.start_below: 50%
    generator.stop_above: 67%
    load.shed_below: 47%
