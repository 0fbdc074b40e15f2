"""Names for the arrays that are passed around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Reals: TypeAlias = NDArray[Any]  # float32 or float64
Indices: TypeAlias = NDArray[np.int64]
# uint16 holds any unit number, and spares compiled code the test for a negative index.
Units: TypeAlias = NDArray[np.uint16]
Flags: TypeAlias = NDArray[np.bool_]
