# What the workshop agreed before anyone gave a number: what each state means, and what to ask of the model.
# It builds on the draft: causalrisk map draft payments.map --loops -o draft.yaml
title: Payments operation
unit: EUR m
note: The firm is invented, and every number is illustrative.
include: [draft.yaml]

drivers:
  Staffing:
    owner: Human resources
    bands: {unit: "%", cuts: [85, 95]}
    note: The share of posts that are filled.
  Workload:
    role: indicator
    bands: {unit: "%", cuts: [100, 120]}
    note: The work that comes in, as a share of the team's capacity.
  Audit findings:
    owner: Audit
    bands: {unit: findings, cuts: [4, 10]}
    note: Those still open at the end of the quarter.
  Controls:
    meanings: {low: key checks are skipped, medium: some checks run late, high: all checks run on time}
  Supplier failure:
    owner: Technology
    meanings: {low: service levels are met, medium: some are missed, high: the supplier cannot deliver}
  System upkeep:
    owner: Technology
    meanings: {low: upgrades are frozen, medium: upgrades run late, high: upgrades are on plan}
  Systems stability:
    owner: Technology
    meanings: {low: incidents every week, medium: every month, high: a few a year}
  Rework:
    meanings: {low: under an hour a day each, medium: one to two hours, high: over two hours}
  Payment errors:
    meanings: {low: a quiet year, medium: a mixed year, high: a bad year}
  Outages:
    meanings: {low: a quiet year, medium: a mixed year, high: a bad year}
  Fraud:
    meanings: {low: attempts are stopped, medium: some get through, high: a gap is being exploited}
  Fines:
    meanings: {low: routine supervision, medium: closer supervision, high: under investigation}

scenarios:
  supplier_fails: {label: The supplier fails, do: {Supplier failure: high}}
  bad_audit: {label: A bad audit, given: {Audit findings: high}}
  cuts_and_failure:
    label: Cuts, and the supplier fails
    do: {Staffing: low, System upkeep: low, Supplier failure: high}

actions:
  second_supplier: {label: Add a second supplier, do: {Supplier failure: low}, cost: 0.1}
  hire_staff: {label: Fill every post, do: {Staffing: high}, cost: 0.3}
  renew_systems: {label: Catch up on upgrades, do: {System upkeep: high}, cost: 0.2}
  automate_controls: {label: Automate the checks, do: {Controls: high}, cost: 0.6}
  close_audit_findings: {label: Close the findings on paper, do: {Audit findings: low}, cost: 0.1}

beliefs:
  Supplier matters: {do: {Supplier failure: high}, events_of: Outages loss, times: 2.4}
