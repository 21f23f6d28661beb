"""What the methods on the standard form share: projections, steps, starts, and the way to the driver."""
