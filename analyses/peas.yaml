title: The one-way layout
subtitle: Sugar and the growth of pea sections
data:
  peas:
    file: data/peas.csv
    factors: {sugar: [control, glucose, fructose, mixed, sucrose]}
    labels: {sugar: Sugar, length: Length (units of 0.114 mm)}
  sugared:
    file: data/peas_wide.csv
    stack: {columns: [glucose, fructose, mixed, sucrose], names: sugar, values: length}
    labels: {sugar: Sugar, length: Length (units of 0.114 mm)}
models:
  growth:
    data: peas
    formula: length ~ sugar
  sugars_only:
    data: sugared
    formula: length ~ sugar
