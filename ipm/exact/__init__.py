"""Answers in fractions, proved in rational arithmetic."""
