# The keys that the second release adds. Every number is illustrative.
format: 1
title: Added keys
unit: GBP m
drivers:
  coverage:
    role: control
    owner: Security
    source: Audit report
    reviewed: 2026-11-30
    states: [low, high]
    adverse: [low]
    bands: {unit: "%", cuts: [90]}
    meanings: {low: under nine accounts in ten}
    p: {low: {best: 20%, between: [10%, 35%]}, high: 80%}
losses:
  outage:
    frequency:
      dist: poisson
      rate:
        experts: {Operations: 1, Audit: {best: 2.5, between: [1, 5], why: Two in most years, date: 2026-11-30}}
        weights: {Audit: 2}
    overall: true
    per_event:
      hours: {dist: exponential, mean: 6}
    severity: 0.5 * hours
    effects: [{when: {coverage: low}, frequency: {best: 2, between: [1.5, 4], tuned: 3}}]
  breach:
    frequency: {dist: poisson, rate: 0.5}
    severity: {return_periods: {4: 1, 100: 40}}
  fine:
    frequency: {dist: table, counts: [0, 2], p: [0.75, 0.25]}
    severity: 10
    insurance: [{deductible: 2, limit: 3, share: 50%}, {deductible: 5, limit: 4}]
  claims: {amount: {dist: inverse_gaussian, mean: 3, shape: 2}}
  repairs: {amount: {dist: pert, low: 0, mode: 1, high: 8, shape: 2}}
  theft: {amount: {dist: burr, c: 1, k: 3, scale: 4}}
scenarios:
  harder: {do: {outage: {frequency: 2, severity: 1.5, event: 7}}}
actions:
  insure: {do: {claims: {insurance: {deductible: 1, limit: 10}}}, cost: 0.4}
appetite:
  single: {target: breach, event_above: 40, once_in_years: 50}
  tolerance: {target: outage, event_above: {hours: 24}, once_in_years: 20}
  budget: {target: outage, mean_at_most: 8}
beliefs:
  matters: {do: {coverage: low}, events_of: outage, times: 2.1}
