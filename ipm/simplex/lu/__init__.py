"""The LU factors of a basis."""
