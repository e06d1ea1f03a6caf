# A payments operation, built on the central drivers of the cognitive map payments.map.
# The firm is invented and every number is illustrative.
format: 1
title: Payments operation
unit: EUR m

drivers:
  cost_pressure:
    states: [normal, high]
    adverse: [high]
    p: [80%, 20%]
  supplier:
    label: Main IT supplier
    states: [sound, failing]
    adverse: [failing]
    p: [95%, 5%]
  staffing:
    role: control
    states: [short, adequate]
    bands: {unit: "%", cuts: [90]}      # of posts filled; a value on a cut belongs to the state after it
    adverse: [short]
    cases:                              # the first match wins; no `when` means otherwise
      - {when: {cost_pressure: high}, p: {short: 50%, adequate: 50%}}
      - {p: {short: 10%, adequate: 90%}}
  systems:
    states: [stable, unstable]
    adverse: [unstable]
    noisy_or:                           # each cause can make the systems unstable by itself
      leak: 4%
      causes:
        - {when: {supplier: failing}, p: 70%}
        - {when: {cost_pressure: high}, p: 20%}
  workload:
    role: indicator
    states: [normal, high, extreme]
    bands: {unit: "%", cuts: [100, 120]}  # of the team's capacity
    adverse: [extreme]
    cases:
      - {when: {staffing: short, systems: unstable}, p: [5%, 30%, 65%]}
      - {when: {staffing: short}, p: [25%, 55%, 20%]}
      - {when: {systems: unstable}, p: [35%, 50%, 15%]}
      - {p: [80%, 18%, 2%]}
  controls:
    role: control
    states: [weak, adequate, strong]
    adverse: [weak]
    ranked:                             # more workload or cost pressure, weaker controls
      function: wmean
      weights: {workload: 3, cost_pressure: 1}
      reversed: [workload, cost_pressure]
      variance: 0.03
  audit:
    label: Audit findings
    note: An indicator. It tells us about the controls, and causes nothing.
    role: indicator
    states: [few, many]
    bands: {unit: findings, cuts: [5]}
    cases:
      - {when: {controls: weak}, p: [25%, 75%]}
      - {when: {controls: adequate}, p: [80%, 20%]}
      - {p: [95%, 5%]}

losses:
  errors:
    label: Payment errors
    frequency: {dist: poisson, rate: 120}
    severity: {dist: lognormal, mu: -4.8, sigma: 1.4}
    effects:                            # every match multiplies the count, or each loss
      - {when: {workload: high}, frequency: 1.5}
      - {when: {workload: extreme}, frequency: 2.5}
      - {when: {controls: weak}, severity: 1.6}
  outages:
    frequency: {dist: negbinomial, mean: 1.5, size: 3}
    severity: {dist: lognormal, mu: -1.2, sigma: 1.1}
    effects:
      - {when: {systems: unstable}, frequency: 4, severity: 1.5}
  fraud:
    frequency: {dist: poisson, rate: 0.8}
    severity: {dist: gpd, shape: 0.4, scale: 0.6}
    effects:
      - {when: {controls: weak}, frequency: 3, severity: 1.5}
      - {when: {controls: strong}, frequency: 0.5}
  fine:
    label: Regulatory fine
    severity: {dist: lognormal, mu: 2.3, sigma: 0.6}
    cases:                              # a scenario: at most once a year
      - {when: {controls: weak, systems: unstable}, probability: 30%}
      - {when: {controls: weak}, probability: 8%}
      - {probability: 0.5%}

totals:
  total: [errors, outages, fraud, fine]

scenarios:
  supplier_fails: {do: {supplier: failing}}
  bad_audit: {given: {audit: many}}
  cuts_and_failure: {do: {cost_pressure: high, supplier: failing}}

appetite:
  board: {target: total, above: 25, once_in_years: 40}
  conduct: {when: {controls: weak}, max_probability: 20%}

actions:
  second_supplier: {do: {supplier: sound}, cost: 1.5}
  hire_staff: {do: {staffing: adequate}, cost: 1.2}
  renew_systems: {do: {systems: stable}, cost: 3}
  automate_controls: {do: {controls: strong}, cost: 2.5}
  close_audit_findings: {do: {audit: few}, cost: 0.3}
