title: Weighted least squares
subtitle: Plasma calcium in birds, when some observations are more precise than others
params:
  ratio: 8
data:
  calcium:
    file: data/calcium.csv
    factors: {hormone: [none, given]}
    labels: {sex: Sex, hormone: Hormone, calcium: Plasma calcium (mg/100 ml)}
  oxygen:
    file: data/oxygen.csv
    labels: {temperature: Temperature (°C), rate: Oxygen use (ml/g/h)}
models:
  ordinary:
    data: calcium
    formula: calcium ~ sex + hormone
  weighted:
    data: calcium
    formula: calcium ~ sex + hormone
    weights: 1 / ratio^(hormone == "given")
  logged:
    data: calcium
    formula: log(calcium) ~ sex + hormone
  independent:
    data: oxygen
    formula: rate ~ temperature
  correlated:
    data: oxygen
    formula: rate ~ temperature
    covariance: data/oxygen_correlation.csv
