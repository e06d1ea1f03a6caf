format: 1
title: Payments operation
unit: EUR m
note: The firm is invented, and every number is illustrative.

drivers:
  Rework:
    states: [low, medium, high]
    adverse: [high]
    ranked: {function: wmean, weights: {Payment errors@last: 5}, variance: 0.03}
    placeholder: true
    meanings: {low: under an hour a day each, medium: one to two hours, high: over two hours}
  Staffing:
    states: [low, medium, high]
    adverse: [low]
    ranked: {function: wmean, weights: {Workload@last: 5}, reversed: [Workload@last], variance: 0.03}
    placeholder: true
    owner: Human resources
    bands: {unit: '%', cuts: [85, 95]}
    note: The share of posts that are filled.
  Supplier failure:
    states: [low, medium, high]
    adverse: [high]
    p: [0.25, 0.5, 0.25]
    placeholder: true
    owner: Technology
    meanings: {low: service levels are met, medium: some are missed, high: the supplier cannot deliver}
  System upkeep:
    states: [low, medium, high]
    adverse: [low]
    p: [0.25, 0.5, 0.25]
    placeholder: true
    owner: Technology
    meanings: {low: upgrades are frozen, medium: upgrades run late, high: upgrades are on plan}
  Systems stability:
    states: [low, medium, high]
    adverse: [low]
    ranked:
      function: wmean
      weights: {System upkeep: 5, Supplier failure: 5}
      reversed: [Supplier failure]
      variance: 0.03
    placeholder: true
    owner: Technology
    meanings: {low: incidents every week, medium: every month, high: a few a year}
  Outages:
    role: outcome
    states: [low, medium, high]
    adverse: [high]
    ranked: {function: wmean, weights: {Systems stability: 5}, reversed: [Systems stability], variance: 0.03}
    placeholder: true
    meanings: {low: a quiet year, medium: a mixed year, high: a bad year}
  Workload:
    states: [low, medium, high]
    adverse: [high]
    start: [0.231, 0.538, 0.231]
    ranked:
      function: wmean
      weights: {Staffing: 5, Rework: 5, Systems stability: 5}
      reversed: [Staffing, Systems stability]
      variance: 0.03
    placeholder: true
    role: indicator
    bands: {unit: '%', cuts: [100, 120]}
    note: The work that comes in, as a share of the team's capacity.
  Controls:
    role: control
    states: [low, medium, high]
    adverse: [low]
    ranked: {function: wmean, weights: {Workload: 5, Audit findings@last: 2.5}, reversed: [Workload], variance: 0.03}
    placeholder: true
    meanings: {low: key checks are skipped, medium: some checks run late, high: all checks run on time}
  Audit findings:
    role: indicator
    states: [low, medium, high]
    start: [0.311, 0.378, 0.311]
    ranked: {function: wmean, weights: {Controls: 5}, reversed: [Controls], variance: 0.03}
    placeholder: true
    owner: Audit
    bands: {unit: findings, cuts: [4, 10]}
    note: Those still open at the end of the quarter.
  Fines:
    role: outcome
    states: [low, medium, high]
    adverse: [high]
    ranked: {function: wmean, weights: {Controls: 5, Outages: 5}, reversed: [Controls], variance: 0.03}
    placeholder: true
    meanings: {low: routine supervision, medium: closer supervision, high: under investigation}
  Fraud:
    role: outcome
    states: [low, medium, high]
    adverse: [high]
    ranked: {function: wmean, weights: {Controls: 5}, reversed: [Controls], variance: 0.03}
    placeholder: true
    meanings: {low: attempts are stopped, medium: some get through, high: a gap is being exploited}
  Payment errors:
    role: outcome
    states: [low, medium, high]
    adverse: [high]
    start: [0.285, 0.43, 0.285]
    ranked: {function: wmean, weights: {Workload: 5, Controls: 5}, reversed: [Controls], variance: 0.03}
    placeholder: true
    meanings: {low: a quiet year, medium: a mixed year, high: a bad year}

losses:
  Payment errors loss:
    frequency: {dist: poisson, rate: 3}
    overall: true
    severity: {typically: 1, one_in: 20, above: 5}
    effects: [{when: {Payment errors: high}, frequency: 3}, {when: {Payment errors: low}, frequency: 0.5}]
    placeholder: true
  Fines loss:
    frequency: {dist: poisson, rate: 3}
    overall: true
    severity: {typically: 1, one_in: 20, above: 5}
    effects: [{when: {Fines: high}, frequency: 3}, {when: {Fines: low}, frequency: 0.5}]
    placeholder: true
  Outages loss:
    frequency: {dist: poisson, rate: 3}
    overall: true
    severity: {typically: 1, one_in: 20, above: 5}
    effects: [{when: {Outages: high}, frequency: 3}, {when: {Outages: low}, frequency: 0.5}]
    placeholder: true
  Fraud loss:
    frequency: {dist: poisson, rate: 3}
    overall: true
    severity: {typically: 1, one_in: 20, above: 5}
    effects: [{when: {Fraud: high}, frequency: 3}, {when: {Fraud: low}, frequency: 0.5}]
    placeholder: true

totals:
  total: [Payment errors loss, Fines loss, Outages loss, Fraud loss]

scenarios:
  supplier_fails:
    label: The supplier fails
    do: {Supplier failure: high}
  bad_audit:
    label: A bad audit
    given: {Audit findings: high}
  cuts_and_failure:
    label: Cuts, and the supplier fails
    do: {Staffing: low, System upkeep: low, Supplier failure: high}

appetite:
  board:
    target: total
    above: 56
    once_in_years: 10
    placeholder: true

actions:
  second_supplier:
    label: Add a second supplier
    do: {Supplier failure: low}
    cost: 0.1
  hire_staff:
    label: Fill every post
    do: {Staffing: high}
    cost: 0.3
  renew_systems:
    label: Catch up on upgrades
    do: {System upkeep: high}
    cost: 0.2
  automate_controls:
    label: Automate the checks
    do: {Controls: high}
    cost: 0.6
  close_audit_findings:
    label: Close the findings on paper
    do: {Audit findings: low}
    cost: 0.1

beliefs:
  Supplier matters:
    do: {Supplier failure: high}
    events_of: Outages loss
    times: 2.4

drafted:
  causes:
    Rework: {Payment errors@last: +}
    Staffing: {Workload@last: '-'}
    Supplier failure: {}
    System upkeep: {}
    Systems stability: {System upkeep: +, Supplier failure: '-'}
    Outages: {Systems stability: '-'}
    Workload: {Staffing: '-', Rework: +, Systems stability: '-'}
    Controls: {Workload: '-', Audit findings@last: +}
    Audit findings: {Controls: '-'}
    Fines: {Controls: '-', Outages: +}
    Fraud: {Controls: '-'}
    Payment errors: {Workload: +, Controls: '-'}
  left_out: [Cost pressure, Overtime, Payment volume, Staff turnover, Training]
