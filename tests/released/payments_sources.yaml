# What is known of fraud in the payments operation. All of it is illustrative.
name: fraud
threshold: 5000
internal: {register: payments_losses.csv, where: {event type: fraud}}
frequency:
  prior: {mean: 2, between: [1, 4], chance: 80%}
  experts: {say: [3], variation: 0.5}
severity:
  dist: lognormal
  prior:
    mu: {mean: 12.5, sd: 0.7}
    sigma: {mean: 1.4, sd: 0.3}
