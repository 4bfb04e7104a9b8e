title: Random effects and blocks
subtitle: Sulfur in coal, and a split-plot experiment
data:
  coal:
    file: data/coal.csv
    labels: {location: Location, sulfur: Sulfur}
  split_plot:
    file: data/split_plot.csv
    labels: {block: Block, whole: Whole-plot factor, sub: Subplot factor, y: Response}
models:
  field:
    data: coal
    formula: sulfur ~ location
    random: location
  split:
    data: split_plot
    formula: y ~ block + whole * sub + block:whole
    random: block
