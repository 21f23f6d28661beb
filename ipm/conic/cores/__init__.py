"""The two ways to form and factor the core of a `CondensedMatrix`."""
