# Last year's causes, in each place that takes them. The numbers are illustrative.
format: 1
unit: EUR m
drivers:
  control:
    states: [ok, failed]
    adverse: [failed]
    start: failed
    cases:
      - {after: {control: failed}, p: [50%, 50%]}
      - {p: [90%, 10%]}
  alarm:
    states: [quiet, ringing]
    start: {quiet: 75%, ringing: 25%}
    noisy_or: {causes: [{after: {alarm: ringing}, p: 40%}]}
  mood:
    states: [low, high]
    start: [50%, 50%]
    ranked: {function: wmean, weights: {mood@last: 1}, variance: 0.01}
losses:
  errors:
    frequency: {dist: poisson, rate: 3}
    severity: {dist: exponential, mean: 1}
    effects: [{after: {control: failed}, frequency: 4}]
scenarios:
  mended: {do: {control@1: ok}}
appetite:
  board: {above: 20, once_in_years: 20}
