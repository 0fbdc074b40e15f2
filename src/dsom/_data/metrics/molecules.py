"""Tanimoto's distance between molecules, which are given as SMILES."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dsom._base.errors import InputError
from dsom._base.types import Reals
from dsom._data.batches import Batch
from dsom._data.column_types import Notation
from dsom._data.metrics.base import Metric
from dsom._data.metrics.bits import compare_bits
from dsom._data.metrics.strings import as_strings


@dataclass(frozen=True)
class Tanimoto(Metric):
    """An item is a Morgan fingerprint, 64 bits to a number."""

    name: str = "tanimoto"
    radius: int = 2
    n_bits: int = 2048
    takes_strings = True

    def encode(self, items: Any, notation: Notation | None = None) -> Batch:
        try:
            from rdkit import Chem, rdBase
            from rdkit.Chem import rdFingerprintGenerator
        except ImportError:
            raise InputError("The metric tanimoto needs RDKit. Run 'pip install rdkit'.") from None
        morgan = rdFingerprintGenerator.GetMorganGenerator(radius=self.radius, fpSize=self.n_bits)
        texts = as_strings(items, self.name)
        bits = np.empty((len(texts), self.n_bits // 8), np.uint8)
        with rdBase.BlockLogs():
            for place, text in enumerate(texts):
                if not text.strip() or (molecule := Chem.MolFromSmiles(text)) is None:
                    raise InputError(
                        f"Item number {place + 1}, {text[:60]!r}, is not valid SMILES. "
                        f"Mend or remove it, or choose another --column."
                    )
                bits[place] = np.packbits(morgan.GetFingerprintAsNumPy(molecule))
        return bits.view("<i8")

    def between(self, rows: Batch, columns: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        return compare_bits("jaccard", self.n_bits, columns, rows, dtype, n_jobs)

    def seconds_per_pair(self, batch: Batch) -> float:
        return 1e-11 * self.n_bits
