"""Arrays as `data.js` unpacks them."""

import base64

import numpy as np
from numpy.typing import ArrayLike


def pack(values: ArrayLike) -> dict[str, str]:
    """Flat, in the smallest type that holds whole numbers, or else in double precision."""
    array = np.asarray(values).ravel()
    kind: np.dtype = np.dtype(np.float64)
    if array.dtype.kind in "biu" or (np.isfinite(array).all() and not (array % 1).any()):
        low, high = array.min(initial=0), array.max(initial=0)
        whole = [np.iinfo(name) for name in ("uint8", "int16", "uint16", "int32")]
        kind = next((w.dtype for w in whole if w.min <= low and high <= w.max), kind)
    content = array.astype(kind.newbyteorder("<"), copy=False).tobytes()
    return {"packed": kind.name, "base64": base64.b64encode(content).decode()}
