"""Standard errors and a test, for a mean of products between different blocks of a recording."""

from functools import cache
from typing import NamedTuple

import numpy as np


class Estimate(NamedTuple):
    """Each is (…, pairs), and NaN where the cap gives no such measure."""

    value: np.ndarray
    se: np.ndarray
    p: np.ndarray  # Of "no lagged coupling".


def off_diagonal_mean(products: np.ndarray) -> np.ndarray:
    """(…,), of (…, blocks, blocks). A block's product with itself holds the bias."""
    blocks = products.shape[-1]
    total = products.sum(axis=(-2, -1)) - np.trace(products, axis1=-2, axis2=-1)
    return total / (blocks * (blocks - 1))


def standard_error(products: np.ndarray) -> np.ndarray:
    """Of their `off_diagonal_mean`, from Hoeffding's two parts of its variance: what each block
    adds alone, and what only two add together. A jackknife would count the second twice."""
    blocks = products.shape[-1]
    apart = 1 - np.eye(blocks)
    centred = (products - off_diagonal_mean(products)[..., None, None]) * apart
    effects = centred.sum(axis=-1) / (blocks - 2)
    residuals = (centred - effects[..., :, None] - effects[..., None, :]) * apart
    together = np.square(residuals).sum(axis=(-2, -1)) / (blocks * (blocks - 3))
    alone = np.square(effects).sum(axis=-1) / (blocks - 1) - together / (blocks - 2)
    return np.sqrt(4 * np.maximum(alone, 0) / blocks + 2 * together / (blocks * (blocks - 1)))


@cache
def _reversals(blocks: int) -> np.ndarray:
    """(Pairs of blocks, ways): 1 where a way of reversing some blocks in time parts the two."""
    is_reversed = np.arange(2 ** (blocks - 1)) >> np.arange(blocks)[:, None] & 1
    first, second = np.triu_indices(blocks, 1)
    return (is_reversed[first] != is_reversed[second]).astype(np.float32)


def reversal_p(products: np.ndarray) -> np.ndarray:
    """Without a lag a block is as likely reversed in time, which flips its products' signs. This
    is the share of all ways to reverse blocks that give at least the measured mean."""
    first, second = np.triu_indices(products.shape[-1], 1)
    apart = products[..., first, second].astype(np.float32)
    losses = apart.reshape(-1, len(first)) @ _reversals(products.shape[-1])
    shares = np.count_nonzero(losses <= 0, axis=1) / losses.shape[1]
    return np.where(np.isnan(losses[:, 0]), np.nan, shares).reshape(apart.shape[:-1])
