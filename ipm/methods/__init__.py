"""Interior point methods: one file for each, one table of them, and one driver."""
