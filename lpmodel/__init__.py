"""Write an optimization model as algebra, solve it, and read the answer by name.

Only the names in `__all__` are public.
"""

from ipm import Error, Status

__all__ = ["Error", "Status"]
