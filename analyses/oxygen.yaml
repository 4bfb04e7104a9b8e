title: Straight lines
subtitle: Temperature and the oxygen use of birds
data:
  oxygen:
    file: data/oxygen.csv
    labels: {temperature: Temperature (°C), rate: Oxygen use (ml/g/h)}
  birds:
    file: data/birds.csv
    labels: {wing: Wing length (cm), tail: Tail length (cm)}
models:
  line:
    data: oxygen
    formula: rate ~ temperature
  curve:
    data: oxygen
    formula: rate ~ temperature + I(temperature^2)
