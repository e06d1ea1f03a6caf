# What is known of fraud in the payments operation. All of it is illustrative.
name: Fraud loss
threshold: 5000
internal: {register: payments_losses.csv, where: {event type: Fraud loss}}
frequency:
  prior: {mean: 2, between: [1, 4], chance: 80%}
  experts: {say: [3], variation: 0.5}
severity:
  dist: lognormal
  prior:
    mu: {mean: 12, sd: 0.7}
    sigma: {mean: 1.2, sd: 0.3}
