"""What reviewed pairs say of all pairs: the share of matches at each score, and from that precision and recall.

The share follows one of many rising curves, each as likely as it makes the answers. Only the score of a reviewed pair
is used, so it does not matter from which scores the pairs were drawn. Pairs are counted by their step on the scale.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array

STEPS = 20
"""Accuracy changes little within a twentieth of the scale."""
_MIDDLES, _SLOPES = np.linspace(-0.2, 1.1, 40), (4, 6, 9, 13, 20, 30, 50)
_CEILINGS = (0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 1, 1, 1)
"""Even the highest score need not be a sure match, though it often is."""
_WRONG = 0.02
"""The share of answers that are taken to be slips, so that no single one rules a curve out."""
_UNSEEN = 0.1
"""Up to this share of the matches may be neither listed nor joined. No answer can show them."""
_EVENNESS = 0.25
"""A step's share of the review goes with this power of its pairs, since the rare high scores matter as much."""
_DRAWS, _RANGE = 4000, (0.025, 0.975)


class Counts(NamedTuple):
    """The pairs of a grouping."""

    listed: Array
    """By step."""
    joined: Array
    """By step: those of them that are in one group."""
    unlisted: float
    """Those in one group that have no score."""


def by_step(steps: Array) -> Array:
    """How many have each step. -1 marks a pair that a rule keeps apart."""
    return np.bincount(steps[steps >= 0], minlength=STEPS + 1)


class MatchRates:
    def __init__(self, steps: Array, matches: Array) -> None:
        """From the step of each reviewed pair, and its answer."""
        middle, slope, ceiling = (axis.reshape(-1, 1) for axis in np.meshgrid(_MIDDLES, _SLOPES, _CEILINGS))
        rising = 1 / (1 + np.exp(slope * (middle - np.linspace(0, 1, STEPS + 1))))
        self._curves = ceiling * rising / rising[:, -1:]
        says_yes = _WRONG + (1 - 2 * _WRONG) * self._curves
        fit = np.log(says_yes) @ by_step(steps[matches]) + np.log1p(-says_yes) @ by_step(steps[~matches])
        likelihood = np.exp(fit - fit.max())
        self._chances = likelihood / likelihood.sum()
        self.answers = int((steps >= 0).sum())

    def expected_f1(self, counts: Counts) -> float:
        """A pair with no score is at the foot of the scale."""
        unlisted = self._curves[:, 0] * counts.unlisted
        right, matches = self._curves @ counts.joined + unlisted, self._curves @ counts.listed + unlisted
        return float(self._chances @ (2 * right / np.maximum(matches + counts.joined.sum() + counts.unlisted, 1)))

    def accuracy(self, counts: Counts) -> dict[str, dict[str, float]]:
        """Precision and recall, each with its range. What the answers cannot show is drawn from all that it may be."""
        random, joined = np.random.default_rng(0), counts.joined.sum()
        rates = self._curves[random.choice(len(self._curves), _DRAWS, p=self._chances)]
        matches = random.binomial(counts.listed, rates)
        insight, closure, unseen = random.random((3, _DRAWS))
        # Among pairs of one score, the joined ones are at worst a blind pick, and at best the very matches.
        # The second is the likelier, since a grouping also weighs the pairs around each one.
        blind = (matches * counts.joined / np.maximum(counts.listed, 1)).sum(axis=1)
        right = blind + np.sqrt(insight) * (np.minimum(matches, counts.joined).sum(axis=1) - blind)
        # A joined pair with no score is at worst like the lowest scores, and at best like the other joined pairs.
        unlisted = counts.unlisted * (rates[:, 0] + closure * (right / max(joined, 1) - rates[:, 0]))
        claimed, real = joined + counts.unlisted, matches.sum(axis=1) + unlisted
        precision = (right + unlisted) / claimed if claimed else np.ones(_DRAWS)
        recall = np.divide(right + unlisted, real, out=np.ones(_DRAWS), where=real > 0) * (1 - _UNSEEN * unseen**2)
        return {"precision": _with_range(precision), "recall": _with_range(recall)}

    def worth_asking(self, steps: Array, count: int) -> Array:
        """The places of so many pairs, from all over the scale but most where the answer is in doubt. Shuffled."""
        rates, sizes = self._chances @ self._curves, by_step(steps)
        shares = sizes**_EVENNESS * np.sqrt(rates * (1 - rates) + _WRONG)
        quotas = np.zeros(STEPS + 1, np.int64)
        for _ in range(min(count, sizes.sum())):
            quotas[np.where(quotas < sizes, shares / (quotas + 0.5), -1).argmax()] += 1
        random = np.random.default_rng(0)
        drawn = [random.choice(np.flatnonzero(steps == at), quota, replace=False) for at, quota in enumerate(quotas)]
        return random.permutation(np.concatenate(drawn))


def _with_range(draws: Array) -> dict[str, float]:
    low, high = 100 * np.quantile(draws, _RANGE)
    estimate = round(float(np.median(draws)), 2)
    return {"estimate": estimate, "low": float(np.floor(low)) / 100, "high": min(float(np.ceil(high)) / 100, 1.0)}
