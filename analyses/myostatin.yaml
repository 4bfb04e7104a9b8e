title: Estimability and generalised inverses
subtitle: A model with more parameters than the data can determine
data:
  myostatin:
    file: data/myostatin.csv
    factors: [time]
    labels: {group: Group, time: Time (h), leucine: Leucine response}
  hours:
    file: data/myostatin.csv
    labels: {group: Group, time: Time (h), leucine: Leucine response}
models:
  swept:
    data: myostatin
    formula: leucine ~ group + time
    coding: full
    show_equation: false
  shortest:
    data: myostatin
    formula: leucine ~ group + time
    coding: full
    inverse: moore-penrose
    show_equation: false
  lines:
    data: hours
    formula: leucine ~ group + time

# The chapter quotes coefficients that are not estimable, to show that they depend on the solution.
allow: [not-estimable]
