"""Other libraries' own solver tests, which come with their packages, run on our adapters.

`make test` does not collect them, since they change with each release of those libraries and some are known to fail.
Name a file to run it, as in `python -m pytest tests/borrowed/from_cvxpy.py`. docs/moving.md has the results.
"""
