title: Analysis of covariance
subtitle: Three polymers in a coal cleansing tank
data:
  polymer:
    file: data/polymer.csv
    labels: {polymer: Polymer, ph: pH, solids: Suspended solids}
  pigs:
    file: data/pigs.csv
    labels: {diet: Diet, initial: Initial weight, weight: Final weight}
models:
  common:
    data: polymer
    formula: solids ~ ph
    show_equation: false
  parallel:
    data: polymer
    formula: solids ~ ph + polymer
    show_equation: false
  separate:
    data: polymer
    formula: solids ~ ph * polymer
    show_equation: false
  unadjusted:
    data: pigs
    formula: weight ~ diet
  adjusted:
    data: pigs
    formula: weight ~ initial + diet
  pig_slopes:
    data: pigs
    formula: weight ~ initial * diet
