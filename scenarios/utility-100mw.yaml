format: 1
name: 100 MW bifacial tracker plant
description: >
  100 MWp and 80 MW AC in 25 blocks, under an availability guarantee. Failure rates are the library's. The layout,
  the staffing, all prices and every other figure are illustrative.
years: 25
seed: 1
replications: 100
weather: {file: greensboro, resample: blocks, yearly_spread: 3%}

arrays:
  - name: block
    count: 25
    strings: 240
    modules_per_string: 28
    ground_coverage: 33%
    losses: 6.8%                   # an open site, with soiling apart
    soiling: 2%
    module:
      like: module
      power: 595 W
      bifaciality: 70%
      detection: {delay: never}    # only the drone finds it
      repair: {cost: 150}
    connector: {like: connector, detection: {delay: never}, repair: {cost: 20}}
    string: {like: string-wiring, detection: {delay: never}, repair: {cost: 100}}
    fuse: {like: fuse, detection: {delay: never}, repair: {cost: 20}}
    tracker:                       # one drive for eight linked rows, of three strings each
      like: tracker
      level: string
      serves: 24
      repair: {cost: 900}
      spares: null                 # the contractor brings the part
    inverter:
      like: central-inverter
      power: 3200 kW
      repair: {cost: 12000}
      warranty: {duration: 5 yr}
      preventive: {every: 12 mo, duration: 4 h, cost: 800, replace: false}
    parts:
      combiner: {like: combiner, level: string, serves: 24, repair: {cost: 400}}
      transformer:
        like: transformer
        level: array
        repair: {cost: 120000, replace: true, trade: crane}
        spares: null               # see stores

grid: {like: strong-grid}
events:
  lightning: {rate: 0.2/yr, strikes: {inverter: 4%}}

maintenance:
  crews: 2                         # the site's own, for all that no other trade does
  crew_cost: 110000/yr
  shift: &days {start_hour: 7, end_hour: 16}
  trades:
    contractor:                    # sends as many crews as there are jobs
      kinds: [tracker, module, connector, string, fuse]
      shift: *days
      response_time: 14 d
      travel_time: 30 min
      labour_cost: 85/h
    maker: {kinds: [inverter], crews: 2, shift: *days, response_time: 3 d, travel_time: 2 h, labour_cost: 180/h}
    crane: {shift: *days, response_time: 10 d, labour_cost: 600/h, call_out_cost: 8000}
  no_work:
    gales: {wind_above: 8 m/s, stops: [crane]}
  surveys:
    drone: {every: 12 mo, cost: 25000, finds: {module: 90%, connector: 95%, string: 95%, fuse: 95%}}
  stores:
    transformers: {serves: [transformer], stock: 0, lead_time: {mean: 9 mo}, unit_cost: 120000, holding_cost: 1000/yr}

economics:
  currency: USD
  capital_cost: 105000000
  fixed_cost: 900000/yr
  export_price: 0.055/kWh
  discount_rate: 7 %/yr
  inflation: 2 %/yr
  guarantee: {availability: 97%, excused: [grid, lightning, preventive]}

variants:
  spare-transformer: &transformer
    maintenance.stores.transformers.stock: 1
  inverter-parts: &parts           # sets of boards, fans and power stacks on site
    arrays.block.inverter.spares.stock: 3
    arrays.block.inverter.spares.unit_cost: 40000
    arrays.block.inverter.spares.holding_cost: 1000/yr
  both-spares: {<<: [*transformer, *parts]}
  two-flights: {maintenance.surveys.drone.every: 6 mo}
  next-day-service:                # for a retainer on each of the maker's crews
    maintenance.trades.maker.response_time: 1 d
    maintenance.trades.maker.crew_cost: 15000/yr
