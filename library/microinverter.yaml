format: 1
kind: inverter
description: "An inverter on each module. Give it the `power` of one."

component:
  level: module
  efficiency: 95%
  failure: {rate: 0.0025/yr}
  repair: {mean: 1 h, replace: true}
  detection: {delay: 30 d}
  spares: {stock: 0, lead_time: {mean: 30 d}}

uncertain:
  efficiency: {min: 94.2%, max: 97.1%}
  failure.rate: {p5: 0.0005/yr, p95: 0.0125/yr}
  repair.mean: {p5: 0.3 h, p95: 3 h}
  detection.delay: {p5: 5 d, p95: 180 d}
  spares.lead_time.mean: {p5: 7 d, p95: 120 d}

sources:
  level: {basis: illustrative, text: "One for each module. For one that takes two, add serves: 2."}
  efficiency:
    basis: computed
    text: >-
      The median, and the 5th and 95th percentiles, of the CEC-weighted efficiency of the 643 inverters of 150 to 700
      W in pvlib's CEC table. It holds the no-load loss.
  failure:
    basis: illustrative
    text: >-
      No independent rate was found. The low end is a maker's claim of 0.05% a year (Enphase 2021, restated).
  repair: {basis: illustrative, text: Hands-on time only. No field figure was found.}
  detection: {basis: illustrative, text: One dead module is easily overlooked.}
  spares: {basis: illustrative, text: No field figure was found.}
