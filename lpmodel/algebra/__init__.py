"""Variables, expressions, labelled arrays and constraints: the language in which a model is written."""
