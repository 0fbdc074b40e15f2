"""Distances between biological sequences that skip what was not read, and a warning for when the
edit distance would be shaped by it."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any, ClassVar, Self

import numpy as np

from dsom._base.errors import InputError
from dsom._base.messages import warn
from dsom._base.team import row_chunks
from dsom._base.types import Floats, Reals
from dsom._data.batches import Batch, as_objects, spread_sample
from dsom._data.column_types import Notation
from dsom._data.metrics.base import Comparison, Metric, run_kernel
from dsom._data.metrics.strings import StringMetric, as_strings, lengths_of, offsets_of
from dsom._data.validation import read_only
from dsom._kernels.metrics.counting import KMER, kmer_block, p_distance_block

# Each letter's number from 1, or 0 for one that is not called.
_BASES, _RESIDUES = np.zeros((2, 256), np.uint8)
_BASES[list(b"ACGTUacgtu")] = [1, 2, 3, 4, 4] * 2
_RESIDUES[list(b"ACDEFGHIKLMNOPQRSTUVWYacdefghiklmnopqrstuvwy")] = [*range(1, 23)] * 2
_GAPS = "-.~"
_LONG_WAIT_SECONDS = 10  # on one core
# A pair is shaped by what was not read if that adds this share to its distance; and the map is,
# if this share of the pairs are.
_ADDED, _SHAPED = 0.5, 0.1


@dataclass(frozen=True)
class PDistance(Metric):
    """An item is rows of bits: the sites that were called, then each bit of their letters."""

    length: int
    is_dna: bool
    name: str = "p_distance"
    takes_strings = True

    @classmethod
    def learn(cls, items: Any) -> Self:
        texts = as_strings(items, cls.name)
        return cls(len(texts[0]), _is_dna(texts))

    def encode(self, items: Any, notation: Notation | None = None) -> Batch:
        texts = as_strings(items, self.name)
        for place in np.flatnonzero(lengths_of(texts) != self.length)[:1]:
            raise InputError(
                f"p_distance needs aligned sequences, but number {place + 1} has "
                f"{len(texts[place]):,} letters, not {self.length:,}. Align them, or for "
                f"unaligned DNA use the metric kmer."
            )
        numbers, n_bits = (_BASES, 2) if self.is_dna else (_RESIDUES, 5)
        planes = np.zeros((len(texts), 1 + n_bits, -(-self.length // 64) * 8), np.uint8)
        for rows in row_chunks(len(texts), 8 * self.length):
            sites = numbers.take(_letters("".join(texts[rows]))).reshape(-1, self.length)
            for plane, bits in enumerate([sites, *(sites & 1 << bit for bit in range(n_bits))]):
                planes[rows, plane, : -(-self.length // 8)] = np.packbits(bits, axis=1)
        for place in np.flatnonzero(~planes[:, 0].any(axis=1))[:1]:
            raise InputError(f"Sequence number {place + 1} has no called site. Remove it.")
        return planes.view("<i8")

    def between(self, rows: Batch, columns: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        shape, arrays = (len(rows), len(columns)), (read_only(rows), read_only(columns))
        return run_kernel(p_distance_block, shape, dtype, self.length / 32, n_jobs, *arrays)

    def coverage(self, batch: Batch) -> Floats:
        return np.bitwise_count(batch[:, 0].view(np.uint64)).sum(axis=1) / self.length

    def seconds_per_pair(self, batch: Batch) -> float:
        return 1e-8 + 2e-11 * self.length


@dataclass(frozen=True)
class KmerDistance(Metric):
    """An item is the sorted set of a sequence's k-mers, each on the strand where it is lower."""

    name: str = "kmer"
    takes_strings = True
    # Sequences differ in length by nature too.
    complete_quantile: ClassVar[float] = 0.5

    def encode(self, items: Any, notation: Notation | None = None) -> Batch:
        texts = as_strings(items, self.name)
        if len(texts) and not _is_dna(texts):
            raise InputError(
                "kmer compares DNA or RNA. For proteins, use levenshtein or p_distance."
            )
        sets = as_objects(list(map(_kmer_set, texts)))
        for place in np.flatnonzero(lengths_of(sets) == 0)[:1]:
            raise InputError(
                f"Sequence number {place + 1} has no {KMER} called bases in a row, as kmer needs. "
                f"Remove it; for short sequences, use the metric levenshtein."
            )
        return sets

    def between(self, rows: Batch, columns: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        return self.against(columns)(rows, dtype, n_jobs)

    def against(self, columns: Batch) -> Comparison:
        def packed(sets: Batch) -> tuple[Any, Any]:
            return np.concatenate([np.empty(0, np.uint32), *sets]), offsets_of(lengths_of(sets))

        others = packed(columns)
        cost = 4 * len(others[0]) / max(1, len(columns))
        return lambda rows, dtype, n_jobs: run_kernel(
            kmer_block, (len(rows), len(columns)), dtype, cost, n_jobs, packed(rows), others
        )

    def coverage(self, batch: Batch) -> Floats:
        return lengths_of(batch).astype(np.float64)

    def seconds_per_pair(self, batch: Batch) -> float:
        return 3e-8 + 4e-9 * float(lengths_of(spread_sample(batch, 1000)).mean())


def warn_of_edit_distance(texts: Batch, are_sequences: bool) -> None:
    """Before the default metric compares sequences, name the one that suits them."""
    some = spread_sample(texts, 24)
    is_dna, length = _is_dna(some), float(np.median(lengths_of(some)))
    if not (are_sequences or (is_dna and length >= 100)):
        return
    if np.ptp(lengths_of(texts)) == 0 and not (is_dna and _has_both_strands(some)):
        sites = (_BASES if is_dna else _RESIDUES)[_letters("".join(some))].reshape(len(some), -1)
        # A gap within a sequence is a true difference.
        unread = np.array([_unread(text, row) for text, row in zip(some, sites, strict=True)])
        called, remedy = sites > 0, "If they are aligned, add --metric p_distance."
        shaped = [
            (unread[a] != unread[b]).sum()
            > _ADDED * ((sites[a] != sites[b]) & called[a] & called[b]).sum()
            for a, b in combinations(range(len(some)), 2)
        ]
        if np.mean(shaped) > _SHAPED:
            warn(
                f"The edit distance counts the unread sites (N, X, ragged ends) of these "
                f"sequences as differences, which would shape the map. {remedy}"
            )
        elif StringMetric().seconds_per_pair(texts) * len(texts) ** 2 / 2 > _LONG_WAIT_SECONDS:
            warn(f"The edit distance is slow on these sequences. {remedy} That is far quicker.")
    elif is_dna and length >= 100:
        cause = "both strands" if _has_both_strands(some) else _ragged(some)
        if cause:
            warn(
                f"These sequences have {cause}, which would shape the map by the edit distance. "
                f"Add --metric kmer."
            )


def _ragged(texts: Batch) -> str | None:
    sets = [_kmer_set(text[:100_000]) for text in texts]
    unread = [text.upper().count("N") for text in texts]
    shaped = []
    for a, b in combinations(range(len(texts)), 2):
        shared = len(np.intersect1d(sets[a], sets[b], assume_unique=True))
        distance = 1 - (shared / max(1, min(len(sets[a]), len(sets[b])))) ** (1 / KMER)
        shorter, longer = sorted([len(texts[a]), len(texts[b])])
        shaped.append(longer - shorter + unread[a] + unread[b] > _ADDED * distance * longer + 3)
    return "ragged ends or runs of N" if np.mean(shaped) > _SHAPED else None


def _has_both_strands(texts: Batch) -> bool:
    """Whether some sequence shares clearly more with the others once it is turned round."""
    strands = [_kmers(text[:100_000]) for text in texts]
    kmers, counts = np.unique(
        np.concatenate([np.unique(own) for own, _ in strands]), return_counts=True
    )
    for own, turned in strands:
        as_it_is = np.count_nonzero(counts[np.searchsorted(kmers, own)] > 1)
        when_turned = np.count_nonzero(np.isin(turned, np.setdiff1d(kmers, own, True)))
        if when_turned > max(as_it_is / 2, len(own) / 20):
            return True
    return False


def _unread(text: str, sites: Any) -> Any:
    inner = np.isin(_letters(text), list(_GAPS.encode()))
    inner[: len(text) - len(text.lstrip(_GAPS))] = inner[len(text.rstrip(_GAPS)) :] = False
    return (sites == 0) & ~inner


def _kmer_set(text: str) -> Any:
    return np.unique(np.minimum(*_kmers(text)))


def _kmers(text: str) -> tuple[Any, Any]:
    """Those of called bases alone, two bits to a base; and their reverse complements."""
    bases = _BASES[_letters(text.translate(dict.fromkeys(map(ord, _GAPS))))].astype(np.uint32)
    count = max(0, len(bases) - KMER + 1)
    forward, reverse = np.zeros((2, count), np.uint32)
    called = np.ones(count, bool)
    for place in range(KMER):
        window = bases[place : place + count]
        called &= window > 0
        forward = forward << 2 | (window - 1) & 3
        reverse |= ((4 - window) & 3) << 2 * place
    return forward[called], reverse[called]


def _is_dna(texts: Batch) -> bool:
    counts = np.bincount(
        _letters("".join(t[:10_000] for t in spread_sample(texts, 200))), minlength=256
    )
    letters = counts[_RESIDUES > 0].sum() - counts[list(b"Nn")].sum()
    return bool(counts[_BASES > 0].sum() >= 0.9 * letters)


def _letters(text: str) -> Any:
    return np.frombuffer(text.encode("ascii", "replace"), np.uint8)
