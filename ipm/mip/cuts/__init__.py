"""Cutting planes, with a file for each separator."""
