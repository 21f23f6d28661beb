"""The passes from a model to a `Program`, and from there to the standard forms."""
