format: 1
kind: converter
description: A DC optimiser on each module, behind a string inverter.

component:
  level: module
  efficiency: 98.8%
  failure: {rate: 0.0025/yr}
  repair: {mean: 1 h, replace: true}
  detection: {delay: 30 d}
  spares: {stock: 0, lead_time: {mean: 30 d}}

uncertain:
  efficiency: {min: 98%, max: 99.5%}
  failure.rate: {p5: 0.0005/yr, p95: 0.0125/yr}
  repair.mean: {p5: 0.3 h, p95: 3 h}
  detection.delay: {p5: 5 d, p95: 180 d}
  spares.lead_time.mean: {p5: 7 d, p95: 120 d}

sources:
  level: {basis: illustrative, text: "One for each module. For one that takes two, add serves: 2."}
  efficiency: {basis: illustrative, text: Take the weighted efficiency from the datasheet.}
  failure: {basis: illustrative, text: This is not a field rate. It is that of the entry for a microinverter.}
  repair: {basis: illustrative, text: Hands-on time only. As for a microinverter.}
  detection: {basis: illustrative, text: One dead module is easily overlooked.}
  spares: {basis: illustrative, text: As for a microinverter.}
