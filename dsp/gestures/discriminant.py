"""Fitting the shrinkage LDA that every model begins with."""

import numpy as np
import scipy

from myofit.dsp.arrays import Floats, Ints

SHRINKAGE = 0.1  # with more, the model can no longer see past a change of overall effort
_EFFORT_LEVELS = 3
_TEMPERATURE = 4.0  # features are far from Gaussian and independent, so plain LDA is much too sure of itself
_ROUNDS = 20


def effort_levels(loudness: Floats, gestures: Ints) -> Ints:
    """Sorts each gesture's windows into weak, middling and strong ones, by k-means on their loudness."""
    levels = np.zeros(len(gestures), int)
    for gesture in np.unique(gestures):
        own = loudness[gestures == gesture]
        middles = np.quantile(own, (np.arange(_EFFORT_LEVELS) + 0.5) / _EFFORT_LEVELS)
        for _ in range(_ROUNDS):
            nearest = np.abs(own[:, None] - middles).argmin(axis=1)
            middles = np.array([own[nearest == level].mean() for level in np.unique(nearest)])
        levels[gestures == gesture] = nearest
    return levels


def fit_lda(
    features: Floats, gestures: Ints, levels: Ints, shrinkage: float = SHRINKAGE
) -> dict[str, Floats]:
    """A projection, and in it a centre for each gesture at each level of effort. All share one covariance."""
    kinds, groups, counts = np.unique(
        gestures * _EFFORT_LEVELS + levels, return_inverse=True, return_counts=True
    )
    owners = np.eye(gestures.max() + 1)[kinds // _EFFORT_LEVELS]
    middle, spread = features.mean(axis=0), features.std(axis=0)
    scale = 1 / np.where(spread > 1e-9 * np.abs(middle), spread, np.inf)  # a constant feature gets no weight
    standard = (features - middle) * scale
    means = np.array([standard[groups == group].mean(axis=0) for group in range(len(kinds))])
    standard -= means[groups]
    covariance = standard.T @ standard / len(standard)
    covariance = (1 - shrinkage) * covariance + np.diag(shrinkage * covariance.diagonal() + 1e-6)
    root = scipy.linalg.cholesky(_TEMPERATURE * covariance, lower=True)
    white = scipy.linalg.solve_triangular(root, means.T, lower=True).T
    axes = _axes(white, owners * counts[:, None])
    projection = scale[:, None] * scipy.linalg.solve_triangular(root.T, axes)
    return {
        "projection": projection,
        "offset": -middle @ projection,
        "centres": white @ axes,
        "log_priors": np.log(counts / counts.sum()),
        "owners": owners,
    }


def _axes(centres: Floats, members: Floats) -> Floats:
    """An orthonormal basis for the centres, whose first axes spread the gestures' means the most."""
    basis = np.linalg.svd(centres, full_matrices=False).Vh[: max(2, len(centres) - 1)].T
    means = members.T @ centres @ basis / members.sum(axis=0)[:, None]
    return basis @ np.linalg.svd(means - means.mean(axis=0)).Vh.T
