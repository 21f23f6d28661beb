"""Names for the array types that the packages exchange. All are C-contiguous."""

from typing import Any, TypeAlias

import numpy as np

Floats: TypeAlias = np.ndarray  # float64
Indices: TypeAlias = np.ndarray  # int32
Flags: TypeAlias = np.ndarray  # bool or int8
Number: TypeAlias = Any  # a float, or a Fraction in exact arithmetic
