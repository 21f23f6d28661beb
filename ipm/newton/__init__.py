"""The Newton system of an interior point method, and the vector work around it."""
