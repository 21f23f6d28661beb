"""The arrays behind a model: terms, names and bounds."""
