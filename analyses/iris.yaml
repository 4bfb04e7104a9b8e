title: Several responses
subtitle: Multivariate analysis of variance for Edgar Anderson’s irises
data:
  iris:
    file: data/iris.csv
    labels:
      species: Species
      sepal_length: Sepal length (cm)
      sepal_width: Sepal width (cm)
      petal_length: Petal length (cm)
      petal_width: Petal width (cm)
  two_species:
    file: data/iris.csv
    filter: species != "setosa"
    labels:
      species: Species
      sepal_length: Sepal length (cm)
      sepal_width: Sepal width (cm)
      petal_length: Petal length (cm)
      petal_width: Petal width (cm)
  simulated:
    file: data/unbalanced.csv
models:
  flowers:
    data: iris
    formula: cbind(sepal_length, sepal_width, petal_length, petal_width) ~ species
    show_equation: false
  width_alone:
    data: two_species
    formula: sepal_width ~ species
  width_given_rest:
    data: two_species
    formula: sepal_width ~ sepal_length + petal_length + petal_width + species
  system:
    data: simulated
    equations:
      - log(y) ~ a + x
      - y2 ~ a + x + z
    show_equation: false
  y2_alone:
    data: simulated
    formula: y2 ~ a + x + z
