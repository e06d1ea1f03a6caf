# A data breach in the style of Open FAIR: how often a threat becomes a loss, and six forms of cost for each event.
# All numbers are illustrative.
format: 1
title: Breach of customer data
unit: EUR k

drivers:
  threat:
    label: Threat activity
    states: [usual, raised]
    p: [80%, 20%]
  access_control:
    label: Access control
    role: control
    states: [strong, weak]
    adverse: weak
    p: [85%, 15%]
  recovery_plan:
    label: Recovery plan
    role: control
    states: [rehearsed, untested]
    adverse: untested
    p: [75%, 25%]

losses:
  breach:
    label: Breach of customer data
    note: The rate is 8 attempts a year, of which 5% get through.
    frequency: {dist: poisson, rate: 0.4}
    effects:
      - {when: {threat: raised}, frequency: 2}
      - {when: {access_control: weak}, frequency: 3}
    per_event:
      # Primary loss, which every event brings.
      hours:
        value: {typically: 4, one_in: 20, above: 16}
        cases:
          - {when: {recovery_plan: untested}, value: {typically: 10, one_in: 20, above: 48}}
      hourly_cost: {dist: pert, low: 2, mode: 5, high: 15}
      productivity: hours * hourly_cost
      response: {typically: 60, one_in: 20, above: 250}
      replacement: {dist: pert, low: 0, mode: 10, high: 80}
      # Secondary loss, where customers and regulators react.
      reaction: {dist: table, sizes: [0, 1], p: [70%, 30%]}
      fines: {typically: 150, one_in: 20, above: 1500}
      reputation: {typically: 200, one_in: 20, above: 1200}
      competitive_advantage: {dist: pert, low: 0, mode: 20, high: 300}
    severity: productivity + response + replacement + reaction * (fines + reputation + competitive_advantage)

appetite:
  outage: {label: No outage over a day, event_above: {hours: 24}, once_in_years: 20}
  single: {label: No breach over 2 million, event_above: 2000, once_in_years: 50}
  budget: {label: Expected loss, mean_at_most: 350}

actions:
  rehearse: {label: Rehearse the recovery plan, do: {recovery_plan: rehearsed}, cost: 10}
  tighten: {label: Tighten access control, do: {access_control: strong}, cost: 40}
