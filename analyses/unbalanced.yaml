title: Diagnostics and selection
subtitle: Checking and choosing a model for simulated data
data:
  simulated:
    file: data/unbalanced.csv
    labels: {y: Response}
  cheese:
    file: data/cheese.csv
    labels: {taste: Taste score, acetic: Log acetic acid, h2s: Log hydrogen sulfide, lactic: Lactic acid}
models:
  raw:
    data: simulated
    formula: y ~ a + b + c + x + z
  logged:
    data: simulated
    formula: log(y) ~ a + b + c + x + z
  cheddar:
    data: cheese
    formula: taste ~ acetic + h2s + lactic
    show_equation: false
