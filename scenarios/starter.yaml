# A pvsim scenario. Sizes, logistics and prices here are illustrative: put in your own.
# `like` takes a component's figures from the library (pvsim library lists it), and any key beside it overrides.
# Rates, times, powers and energies carry their unit. A component that is left out is absent, and one with neither
# `like` nor `failure` never fails. docs/scenario-reference.md lists every key.
format: 1
name: Clinic mini-grid
description: A small stand-alone plant with PV and a battery. Figures that are not the library's are illustrative.
years: 20
seed: 1
replications: 300                # or `precision: 2%`, to stop when EENS is known that well

weather:
  file: miami                    # a bundled name (pvsim list), or your own file, relative to this one
  resample: blocks               # each lifetime gets its own sequence of good and bad days
  yearly_spread: 4%              # and its own good and bad years

load:                            # remove this block for a plant that exports everything
  daily_energy: 40 kWh           # or `constant: 2 kW`, or `file: meter.csv`
  shape: clinic
  daily_spread: 10%
  critical: 30%                  # fridges and lights: served first, with figures of their own

arrays:
  - name: roof
    strings: 4
    modules_per_string: 8
    tilt: 25                     # degrees; it faces the equator unless you give an `azimuth`
    module:
      like: module
      power: 420 W
      repair: {cost: 200}        # the library has no prices
      detection: {delay: 30 d}
      capital_cost: 300          # for each unit; or by its rating, as in 700/kW
    connector:                   # one for each module
      like: connector
      repair: 1 h                # a bare duration is fixed; {mean: 1 h} is exponential
      detection: {inspect_every: 180 d, cost: 50}

charge_controller: {like: charge-controller, count: 2, repair: {cost: 700}}

battery:
  like: lithium-battery          # or lead-acid-battery
  strings: 4
  units_per_string: 2
  unit_capacity: 10 kWh
  repair: {cost: 2500}
  capital_cost: 2500             # to try other capacities, write both prices as 250/kWh

inverter:
  like: battery-inverter
  power: 8 kW
  standby: 50 W                  # taken day and night
  failure:                       # a life of your own, in place of the library's
    distribution: weibull
    shape: 2
    scale: 9 yr
    arrhenius: {activation_energy: 0.3 eV}   # ages faster when hot
  repair: {mean: 4 h, cost: 2000}            # hands-on time; waiting for the part and the crew comes on top
  spares: {stock: 0, lead_time: 21 d}
  capital_cost: 2000

# grid: {like: weak-grid}                    # for backup, also give the battery `reserve` and `grid_charging`
# generator: {like: well-kept-generator, power: 6 kW, capital_cost: 550/kW}

maintenance:
  crews: 1
  shift: {start_hour: 8, end_hour: 17}       # Monday to Friday
  travel_time: 3 h
  labour_cost: 25/h

economics:
  currency: USD
  value_of_lost_load: 10/kWh
  discount_rate: 8 %/yr
  salvage: linear                            # what is left of each unit's life is credited at the end

uncertain:                                   # how wrong the inputs may be; the library's ranges join these
  weather: true                              # one typical year is only a sample of the climate
  load.daily_energy: {min: 34 kWh, max: 46 kWh}
  inverter.failure.scale: {p5: 5 yr, p95: 16 yr}

variants:                                    # for `pvsim compare`
  spare-inverter: {inverter.spares.stock: 1}
