title: Contrasts and multiple comparisons
subtitle: Tomato varieties and planting density
data:
  tomato:
    file: data/tomato.csv
    factors: [variety, density]
    labels: {variety: Variety, density: Density (1000/ha), yield: Yield}
models:
  crop:
    formula: yield ~ variety + density
    show_equation: false
