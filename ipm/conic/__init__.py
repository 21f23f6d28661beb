"""Interior point methods for convex problems. A linear solve imports nothing from here."""
