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
models:
  flowers:
    data: iris
    formula: cbind(sepal_length, sepal_width, petal_length, petal_width) ~ species
  width_alone:
    data: two_species
    formula: sepal_width ~ species
  width_given_rest:
    data: two_species
    formula: sepal_width ~ sepal_length + petal_length + petal_width + species
