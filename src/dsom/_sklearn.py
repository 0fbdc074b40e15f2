"""scikit-learn's estimator protocol.

Inheriting it would mean importing scikit-learn, which takes longer than most fits.
"""

import inspect
from typing import Any, Self

from dsom._base.errors import InputError


class BaseEstimator:
    # As for every argument added since the first release, pickles and subclasses may lack these.
    metric: Any = "precomputed"
    view = "grid"

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The constructor's arguments."""
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Self:
        """Change arguments of the constructor, for the next ``fit``."""
        known = self.get_params()
        for name in params.keys() - known.keys():
            raise InputError(f"Invalid parameter {name!r}. Choose from {', '.join(known)}.")
        vars(self).update(params)
        return self

    def __repr__(self) -> str:
        defaults = inspect.signature(type(self)).parameters
        changed = (
            f"{name}={value!r}"
            for name, value in self.get_params().items()
            if repr(value) != repr(defaults[name].default)
        )
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags, TransformerTags

        pairwise = self.metric == "precomputed"
        return Tags(
            estimator_type="clusterer",
            target_tags=TargetTags(required=False),
            transformer_tags=TransformerTags(),
            input_tags=InputTags(pairwise=pairwise, positive_only=pairwise),
        )

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "labels_")


def not_fitted(estimator: object) -> Exception:
    try:
        from sklearn.exceptions import NotFittedError
    except ImportError:
        NotFittedError = InputError
    return NotFittedError(f"This {type(estimator).__name__} is not fitted yet. Call fit first.")
