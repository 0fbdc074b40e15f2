"""The algorithms as the documentation states them, slowly. Imports nothing from dsom."""

import math

import numpy as np


def schedule(distances, n_iter):
    return np.geomspace(max(1, distances.max() / 2), 0.25, n_iter)


def neighbourhood(distances, radius):
    h = np.exp(-((distances / radius) ** 2))
    return np.where(h < 1e-30, 0, h)


def assign(d, prototypes, hops):
    labels = []
    for row in d[:, prototypes].astype(float):
        tied = np.flatnonzero(row == row.min())
        for radius in range(1, hops.max() + 1):
            balls = [row[hops[unit] <= radius] for unit in tied]
            means = np.array([math.fsum(ball) / len(ball) for ball in balls])
            tied = tied[means <= means.min() * (1 + 1e-15)]
            if len(tied) == 1:
                break
        labels.append(tied[0])
    return np.array(labels)


def sums(d, labels, h, weights):
    """S(j,k), added up class by class."""
    total = np.zeros((len(h), len(d)))
    for unit in range(len(h)):
        partial = np.zeros(len(d))
        for item in np.flatnonzero(labels == unit):
            partial += weights[item] * d[item].astype(float)
        total += np.outer(h[unit], partial)
    return total


def in_reach(labels, h, weights):
    return h[labels[weights > 0]].any(axis=0)


def median_som(d, start, distances, hops, radii, weights):
    """The labels, prototypes and energy of each iteration."""
    prototypes, trace = np.array(start), []
    for radius in radii:
        labels, h = assign(d, prototypes, hops), neighbourhood(distances, radius)
        s = sums(d, labels, h, weights)
        prototypes = np.where(in_reach(labels, h, weights), s.argmin(axis=1), prototypes)
        trace.append((labels, prototypes, s.min(axis=1).sum()))
    return trace


def batch_som(points, start, distances, radii, weights):
    """The ordinary batch SOM on vectors: the final centres, and the labels before each step."""
    centres, trace = points[start], []
    for radius in radii:
        trace.append(squared_distances(points, centres).argmin(axis=1))
        h = np.exp(-((distances[:, trace[-1]] / radius) ** 2)) * weights
        centres = h @ points / h.sum(axis=1, keepdims=True)
    return centres, trace


def squared_distances(a, b):
    return ((a[:, None] - b[None]) ** 2).sum(axis=2)
