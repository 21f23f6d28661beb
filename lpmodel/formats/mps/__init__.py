"""MPS files.

A file is tried as free format and then as fixed, and the reading that got further reports the error.
"""
