"""Floats that know their exact values, and their text."""
