"""Find a metric by its name."""

from typing import Any

from dsom._data.metrics.base import Metric
from dsom._data.metrics.strings import StringMetric

_KINDS: dict[str, type[Metric]] = {"strings": StringMetric}


def describe_metric(metric: Metric) -> dict[str, Any]:
    """For a model file."""
    kind = next(name for name, made_by in _KINDS.items() if isinstance(metric, made_by))
    return {"kind": kind, **metric.state()}


def restore_metric(kind: str, **state: Any) -> Metric:
    return _KINDS[kind](**state)
