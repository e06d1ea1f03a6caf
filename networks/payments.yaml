format: 1
title: Payments operation
unit: EUR m
note: The firm is invented, and every number is illustrative.

drivers:
  Rework:
    states: [low, medium, high]
    adverse: [high]
    ranked:
      function: wmean
      weights: {Payment errors@last: 5}
      variance: {experts: {Operations: {best: 0.019363, source: payments_operations.xlsx, date: '2026-12-21'}}}
    meanings: {low: under an hour a day each, medium: one to two hours, high: over two hours}
    owner: Operations
    source: payments_operations.xlsx
    reviewed: '2026-12-21'
  Staffing:
    states: [low, medium, high]
    adverse: [low]
    ranked:
      function: wmean
      weights: {Workload@last: 5}
      reversed: [Workload@last]
      variance: {experts: {Operations: {best: 0.019363, source: payments_operations.xlsx, date: '2026-12-21'}}}
    owner: Human resources
    bands: {unit: '%', cuts: [85, 95]}
    note: The share of posts that are filled.
    source: payments_operations.xlsx
    reviewed: '2026-12-21'
  Supplier failure:
    states: [low, medium, high]
    adverse: [high]
    p:
    - {experts: {Operations: {best: 0.85, source: payments_operations.xlsx, date: '2026-12-21'}}}
    - 0.1
    - {experts: {Operations: {best: 0.05, source: payments_operations.xlsx, date: '2026-12-21'}}}
    owner: Technology
    meanings: {low: service levels are met, medium: some are missed, high: the supplier cannot deliver}
    source: payments_operations.xlsx
    reviewed: '2026-12-21'
  System upkeep:
    states: [low, medium, high]
    adverse: [low]
    p:
    - {experts: {Operations: {best: 0.1, source: payments_operations.xlsx, date: '2026-12-21'}}}
    - 0.15
    - {experts: {Operations: {best: 0.75, source: payments_operations.xlsx, date: '2026-12-21'}}}
    owner: Technology
    meanings: {low: upgrades are frozen, medium: upgrades run late, high: upgrades are on plan}
    source: payments_operations.xlsx
    reviewed: '2026-12-21'
  Systems stability:
    states: [low, medium, high]
    adverse: [low]
    ranked:
      function: wmean
      weights:
        System upkeep: {experts: {Operations: {best: 5, source: payments_operations.xlsx, date: '2026-12-21'}}}
        Supplier failure: {experts: {Operations: {best: 8, source: payments_operations.xlsx, date: '2026-12-21'}}}
      reversed: [Supplier failure]
      variance: {experts: {Operations: {best: 0.0195233, source: payments_operations.xlsx, date: '2026-12-21'}}}
    owner: Technology
    meanings: {low: incidents every week, medium: every month, high: a few a year}
    source: payments_operations.xlsx
    reviewed: '2026-12-21'
  Outages:
    role: outcome
    states: [low, medium, high]
    adverse: [high]
    ranked:
      function: wmean
      weights: {Systems stability: 5}
      reversed: [Systems stability]
      variance: {experts: {Operations: {best: 0.019363, source: payments_operations.xlsx, date: '2026-12-21'}}}
    meanings: {low: a quiet year, medium: a mixed year, high: a bad year}
    owner: Operations
    source: payments_operations.xlsx
    reviewed: '2026-12-21'
  Workload:
    states: [low, medium, high]
    adverse: [high]
    start:
    - {experts: {Operations: {best: 0.94, source: payments_operations.xlsx, date: '2026-12-21'}}}
    - 0.05
    - {experts: {Operations: {best: 0.01, source: payments_operations.xlsx, date: '2026-12-21'}}}
    ranked:
      function: wmean
      weights:
        Staffing: {experts: {Operations: {best: 8, source: payments_operations.xlsx, date: '2026-12-21'}}}
        Rework: {experts: {Operations: {best: 4, source: payments_operations.xlsx, date: '2026-12-21'}}}
        Systems stability: {experts: {Operations: {best: 6, source: payments_operations.xlsx, date: '2026-12-21'}}}
      reversed: [Staffing, Systems stability]
      variance: {experts: {Operations: {best: 0.0212295, source: payments_operations.xlsx, date: '2026-12-21'}}}
    role: indicator
    bands: {unit: '%', cuts: [100, 120]}
    note: The work that comes in, as a share of the team's capacity.
    owner: Operations
    source: payments_operations.xlsx
    reviewed: '2026-12-21'
  Controls:
    role: control
    states: [low, medium, high]
    adverse: [low]
    ranked:
      function: wmean
      weights:
        Workload: {experts: {Audit: {best: 9, source: payments_audit.xlsx, date: '2026-12-21'}}}
        Audit findings@last: {experts: {Audit: {best: 1, source: payments_audit.xlsx, date: '2026-12-21'}}}
      reversed: [Workload]
      variance: {experts: {Audit: {best: 0.017459, source: payments_audit.xlsx, date: '2026-12-21'}}}
    meanings: {low: key checks are skipped, medium: some checks run late, high: all checks run on time}
    owner: Audit
    source: payments_audit.xlsx
    reviewed: '2026-12-21'
  Audit findings:
    role: indicator
    states: [low, medium, high]
    start:
    - {experts: {Audit: {best: 0.5, source: payments_audit.xlsx, date: '2026-12-21'}}}
    - 0.4
    - {experts: {Audit: {best: 0.1, source: payments_audit.xlsx, date: '2026-12-21'}}}
    ranked:
      function: wmean
      weights: {Controls: 5}
      reversed: [Controls]
      variance: {experts: {Audit: {best: 0.019363, source: payments_audit.xlsx, date: '2026-12-21'}}}
    owner: Audit
    bands: {unit: findings, cuts: [4, 10]}
    note: Those still open at the end of the quarter.
    source: payments_audit.xlsx
    reviewed: '2026-12-21'
  Fines:
    role: outcome
    states: [low, medium, high]
    adverse: [high]
    ranked:
      function: wmean
      weights:
        Controls: {experts: {Audit: {best: 8, source: payments_audit.xlsx, date: '2026-12-21'}}}
        Outages: {experts: {Audit: {best: 4, source: payments_audit.xlsx, date: '2026-12-21'}}}
      reversed: [Controls]
      variance: {experts: {Audit: {best: 0.0193219, source: payments_audit.xlsx, date: '2026-12-21'}}}
    meanings: {low: routine supervision, medium: closer supervision, high: under investigation}
    owner: Audit
    source: payments_audit.xlsx
    reviewed: '2026-12-21'
  Fraud:
    role: outcome
    states: [low, medium, high]
    adverse: [high]
    ranked:
      function: wmean
      weights: {Controls: 5}
      reversed: [Controls]
      variance: {experts: {Audit: {best: 0.019363, source: payments_audit.xlsx, date: '2026-12-21'}}}
    meanings: {low: attempts are stopped, medium: some get through, high: a gap is being exploited}
    owner: Audit
    source: payments_audit.xlsx
    reviewed: '2026-12-21'
  Payment errors:
    role: outcome
    states: [low, medium, high]
    adverse: [high]
    start:
    - {experts: {Operations: {best: 0.8, source: payments_operations.xlsx, date: '2026-12-21'}}}
    - 0.15
    - {experts: {Operations: {best: 0.05, source: payments_operations.xlsx, date: '2026-12-21'}}}
    ranked:
      function: wmean
      weights:
        Workload: {experts: {Operations: {best: 8, source: payments_operations.xlsx, date: '2026-12-21'}}}
        Controls: {experts: {Operations: {best: 5, source: payments_operations.xlsx, date: '2026-12-21'}}}
      reversed: [Controls]
      variance: {experts: {Operations: {best: 0.0231603, source: payments_operations.xlsx, date: '2026-12-21'}}}
    meanings: {low: a quiet year, medium: a mixed year, high: a bad year}
    owner: Operations
    source: payments_operations.xlsx
    reviewed: '2026-12-21'

losses:
  Payment errors loss:
    frequency:
      dist: poisson
      rate:
        experts:
          Operations:
            best: 45
            why: about half are too small for the register
            source: payments_operations.xlsx
            date: '2026-12-21'
    overall: true
    severity:
      typically: {experts: {Operations: {best: 0.006, source: payments_operations.xlsx, date: '2026-12-21'}}}
      one_in: 20
      above: {experts: {Operations: {best: 0.05, source: payments_operations.xlsx, date: '2026-12-21'}}}
    effects:
    - when: {Payment errors: high}
      frequency: {experts: {Operations: {best: 1.5, source: payments_operations.xlsx, date: '2026-12-21'}}}
    - when: {Payment errors: low}
      frequency: {experts: {Operations: {best: 0.8, source: payments_operations.xlsx, date: '2026-12-21'}}}
    owner: Operations
    source: payments_operations.xlsx
    reviewed: '2026-12-21'
  Fines loss:
    frequency:
      dist: poisson
      rate:
        experts:
          Operations:
            best: 0.05
            why: we have had none in six years
            source: payments_operations.xlsx
            date: '2026-12-21'
          Audit: {best: 0.1, why: firms like ours are fined more often, source: payments_audit.xlsx, date: '2026-12-21'}
        tuned: 0.076311
    overall: true
    severity:
      typically: {experts: {Audit: {best: 3, source: payments_audit.xlsx, date: '2026-12-21'}}}
      one_in: 20
      above:
        experts:
          Operations: {best: 10, source: payments_operations.xlsx, date: '2026-12-21'}
          Audit: {best: 14, why: fines follow turnover, source: payments_audit.xlsx, date: '2026-12-21'}
        tuned: 12.031
    effects:
    - {when: {Fines: high}, frequency: {experts: {Audit: {best: 8, source: payments_audit.xlsx, date: '2026-12-21'}}}}
    - {when: {Fines: low}, frequency: {experts: {Audit: {best: 0.2, source: payments_audit.xlsx, date: '2026-12-21'}}}}
    owner: Operations and Audit
    source: payments_operations.xlsx; payments_audit.xlsx
    reviewed: '2026-12-21'
  Outages loss:
    frequency:
      dist: poisson
      rate: {experts: {Operations: {best: 2, source: payments_operations.xlsx, date: '2026-12-21'}}}
    overall: true
    severity:
      typically: {experts: {Operations: {best: 0.25, source: payments_operations.xlsx, date: '2026-12-21'}}}
      one_in: 20
      above: {experts: {Operations: {best: 1.2, source: payments_operations.xlsx, date: '2026-12-21'}}}
    effects:
    - when: {Outages: high}
      frequency:
        experts:
          Operations:
            best: 4
            between: [2.5, 6]
            why: one fault brings on the next
            source: payments_operations.xlsx
            date: '2026-12-21'
        tuned: 4.6532
    - when: {Outages: low}
      frequency: {experts: {Operations: {best: 0.5, source: payments_operations.xlsx, date: '2026-12-21'}}}
    owner: Operations
    source: payments_operations.xlsx
    reviewed: '2026-12-21'
  Fraud loss:
    frequency:
      dist: poisson
      rate: {experts: {Operations: {best: 2.5, source: payments_operations.xlsx, date: '2026-12-21'}}}
    overall: true
    severity:
      typically: {experts: {Operations: {best: 0.15, source: payments_operations.xlsx, date: '2026-12-21'}}}
      one_in: 20
      above:
        experts:
          Audit: {best: 1, why: six years are too few to show it, source: payments_audit.xlsx, date: '2026-12-21'}
    effects:
    - when: {Fraud: high}
      frequency:
        experts:
          Audit:
            best: 4
            between: [2.5, 6]
            why: a gap is used until it is found
            source: payments_audit.xlsx
            date: '2026-12-21'
        tuned: 4.283
    - {when: {Fraud: low}, frequency: {experts: {Audit: {best: 0.3, source: payments_audit.xlsx, date: '2026-12-21'}}}}
    owner: Operations and Audit
    source: payments_operations.xlsx; payments_audit.xlsx
    reviewed: '2026-12-21'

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
    above: {experts: {Operations: {best: 10, source: payments_operations.xlsx, date: '2026-12-21'}}}
    once_in_years: {experts: {Operations: {best: 25, source: payments_operations.xlsx, date: '2026-12-21'}}}
    owner: Operations
    source: payments_operations.xlsx
    reviewed: '2026-12-21'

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
  Controls matters:
    do: {Controls: low}
    mean_of: total
    times:
      experts:
        Operations: {best: 1.9, source: payments_operations.xlsx, date: '2026-12-21'}
        Audit: {best: 2.1, source: payments_audit.xlsx, date: '2026-12-21'}
    owner: Operations
    source: payments_operations.xlsx; payments_audit.xlsx
    reviewed: '2026-12-21'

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
