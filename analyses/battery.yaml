title: Factorial and nested designs
subtitle: Battery life, and the yield of a chemical process
data:
  battery:
    file: data/battery.csv
    factors: [material, temperature]
    labels: {material: Material, temperature: Temperature, life: Battery life (h)}
  chemical:
    file: data/chemical.csv
    factors: [alcohol, base]
    labels: {alcohol: Alcohol, base: Base, yield: Yield (%)}
  simulated:
    file: data/unbalanced.csv
  tomato:
    file: data/tomato.csv
    factors: [variety, density]
    labels: {variety: Variety, density: Density (1000/ha), yield: Yield}
models:
  crossed:
    data: battery
    formula: life ~ material * temperature
    show_equation: false
  nested:
    data: chemical
    formula: yield ~ alcohol / base
    show_equation: false
  unequal:
    data: simulated
    formula: log(y) ~ a * b
  crop:
    data: tomato
    formula: yield ~ variety * density
