# Each way to name a node or state a number. `low` is both a driver and a state.
title: low
drivers:
  low: {states: [low, high], adverse: low, p: [25%, 75%], note: low}
  min: {states: [a, b, c], p: {a: 0.5, b: 0.5}}
  v1.2 skill:
    states: [low, mid, high]
    cases:
    - when:
        low: low   # the driver, then its state
        min: [a, b]
      p:
      - 0.2
      - 0.3
      - 0.5
    # otherwise
    - {p: {low: 10%, mid: 30%, high: 60%}}
  grade:
    states: [poor, good]
    ranked: {function: mixminmax, parents: [min, low], weights: {min: 2, max: 1}, reversed: low, variance: 0.1}
  mood: {states: [poor, good], ranked: {function: wmean, weights: {low: 2, grade: 1}, variance: 0.1}}
  breach: {states: [no, yes], noisy_or: {leak: 1%, causes: [{when: {low: low}, p: 30%}]}}
quantities:
  exp: {value: {dist: uniform, low: 1, high: 2}}
  net size: {value: "2 * exp + exp(exp)"}
shocks:
  storm: {once_in_years: 20, hits: {errors: 50%}}
losses:
  errors:
    frequency: {dist: binomial, trials: 1_000, p: 0.001}
    severity: &size {dist: lognormal, mu: -3, sigma: 1/2}
    effects:
      - {when: {low: low, exp: ">1.5"}, frequency: 2.5}
  fine:
    probability: 1%
    severity: {<<: *size, mu: 1}
  outage: {once_in_years: 5, severity: *size}
  rework: {amount: 0.02 * net size}
  theft:
    once_in_years: 10
    severity:
      dist: mixture
      parts:
        - {p: 0.25, amount: {dist: table, sizes: [1, 2], p: [0.5, 0.5]}}
        - {p: 0.75, amount: {quantiles: {0.5: 2, 95%: 30}}}
totals:
  pairs: {of: [fine, outage], copula: {type: gaussian, correlation: {fine: {outage: 0.3}}}}
  grid:
    of: [errors, theft]
    copula: {type: t, df: 4, correlation: {labels: [errors, theft], matrix: [[1, 0.2], [0.2, 1]]}}
  total: [grid, pairs, rework]
policies:
  cover: {covers: theft, limit: 10, haircut: 10%}
scenarios:
  bad:
    do: {min: {probability: {a: 0.2, b: 0.2}}}
    given: [{low: low}, {breach: {likelihood: [1, 3]}}, {errors: {above: 1}}]
appetite:
  board: {above: 40, once_in_years: 50}
  conduct: {when: {low: low}, target: fine, above: 1, max_probability: 10%}
actions:
  train: {do: {low: high}, cost: 2}
