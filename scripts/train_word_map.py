"""Map the words with one method."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401
import numpy as np

from dsom._estimators import make_estimator
from dsom._study.files import log_to

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
settings = snakemake.params.settings | {"n_jobs": snakemake.threads}
som = make_estimator(snakemake.wildcards.method, **settings)
som.fit(np.load(snakemake.input.matrix)).save(snakemake.output[0])
