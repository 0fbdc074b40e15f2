"""Items as plain arrays, for a model file that holds no pickle."""

import json
from base64 import b64decode, b64encode
from collections import Counter
from typing import Any

import numpy as np

from dsom._base.errors import InputError
from dsom._data.batches import Batch, as_objects, as_records

_COLLECTIONS = {kind.__name__: kind for kind in (tuple, set, frozenset)}
_MAPPINGS = {kind.__name__: kind for kind in (dict, Counter)}


def pack_items(batch: Batch) -> dict[str, np.ndarray]:
    if not batch.dtype.hasobject:
        return {"values": batch}
    return {"json": np.frombuffer(as_json(batch).encode(), np.uint8)}


def unpack_items(arrays: dict[str, np.ndarray]) -> Batch:
    """Damaged arrays raise ValueError, KeyError or TypeError."""
    if "values" in arrays:
        return arrays["values"]
    batch = _rebuild(json.loads(arrays["json"].tobytes()))
    if not isinstance(batch, np.ndarray):
        raise ValueError("the items are not an array")
    return batch


def as_json(item: Any) -> str:
    """Text that is the same only for items of the same type and value."""
    return json.dumps(_flatten(item))


def _flatten(value: Any) -> Any:
    """Whatever JSON lacks becomes ``{its type: its content}``."""
    kind = type(value)
    if value is None or kind in (str, int, float, bool):
        return value
    if kind is list:
        return [_flatten(part) for part in value]
    if kind in _COLLECTIONS.values():
        parts = [_flatten(part) for part in value]
        return {kind.__name__: parts if kind is tuple else sorted(parts, key=str)}
    if kind in _MAPPINGS.values():
        return {kind.__name__: [_flatten(list(pair)) for pair in value.items()]}
    if kind is bytes:
        return {"bytes": b64encode(value).decode()}
    if isinstance(value, np.generic):
        return {"scalar": _flatten(np.asarray(value))}
    if isinstance(value, np.ndarray) and not np.ma.isMaskedArray(value):
        return _flatten_array(value)
    raise InputError(
        f"A model file cannot hold items of type {kind.__name__}. Train on strings, numbers, "
        f"arrays, or lists, tuples, sets or dicts of these, and let the metric convert them."
    )


def _flatten_array(array: np.ndarray) -> dict[str, Any]:
    if array.dtype.names:
        return {"records": [[name, _flatten(array[name])] for name in array.dtype.names]}
    if array.dtype.hasobject:
        return {"objects": [array.shape, _flatten(array.ravel().tolist())]}
    return {"array": [array.shape, array.dtype.str, _flatten(array.tobytes())]}


def _rebuild(flat: Any) -> Any:
    if isinstance(flat, list):
        return [_rebuild(part) for part in flat]
    if not isinstance(flat, dict):
        return flat
    ((kind, content),) = flat.items()
    content = _rebuild(content)
    match kind:
        case "bytes":
            return b64decode(content)
        case "scalar":
            return content[()]
        case "array":
            shape, dtype, data = content
            return np.frombuffer(data, dtype).reshape(shape).copy()
        case "objects":
            return as_objects(content[1]).reshape(content[0])
        case "records":
            return as_records(dict(content))
    return _MAPPINGS[kind](dict(content)) if kind in _MAPPINGS else _COLLECTIONS[kind](content)
