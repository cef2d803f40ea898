"""Searches for the sampler's generator matrices. Run it as a module to write them anew.

Every pair of dimensions is Sobol's first two, under a linear shuffle of the samples that keeps each power of two
together. So each pair is perfectly stratified, and the shuffles are free to stratify the pairs against each other.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.sampler import INDEX_BITS, TABLED_STEPS

SHUFFLES_FILE = Path(__file__).with_name("sobol_shuffles.npy")

# How much each pair tends to matter. The camera has the pixel, the lens, the time and the wavelength. The first hit has
# the point on a light, the choice of light, the direction, and the lobe and roulette.
_WEIGHTS = 0.5 * np.array([1.0, 0.4, 0.2, 0.001, 1.0, 0.3, 1.0, 0.4])
_DECAY = 0.4
"""Of an integrand's variance from one binary digit to the next: a quarter if it is smooth, a half at an edge."""
_CANDIDATES, _SWEEPS = 128, 4


def span(columns: NDArray[np.integer]) -> NDArray[np.int64]:
    """For every number of as many bits as there are columns, the XOR of those that its bits choose."""
    result = np.zeros((1, *columns.shape[1:]), np.int64)
    for column in columns:
        result = np.concatenate([result, result ^ column])
    return result


def first_two_dimensions() -> NDArray[np.int64]:
    """(sample, 2), with the first binary digit in the lowest bit. Their matrices are the identity and Pascal's."""
    pascal = [1]
    while len(pascal) < INDEX_BITS:
        pascal.append(pascal[-1] ^ pascal[-1] << 1)
    return span(np.column_stack([1 << np.arange(INDEX_BITS), pascal]))


def search() -> NDArray[np.uint16]:
    """(bit of the index, pair): the columns of each shuffle.

    It lowers the variance after Owen's scramble (Owen 1997), which for a digital net is a sum over its points.
    """
    points, generator = first_two_dimensions(), np.random.default_rng(0)
    zeros = np.log2((points | 2**INDEX_BITS) & -(points | 2**INDEX_BITS))
    kernel = (1 - _DECAY**zeros) / (1 - _DECAY) - _DECAY**zeros
    factors = (1 + _WEIGHTS[:, None, None] * kernel).prod(-1)
    pairs, shuffles = np.arange(len(_WEIGHTS)), np.zeros((INDEX_BITS, len(_WEIGHTS)), np.int64)
    for bit in range(INDEX_BITS):
        earlier, tries = span(shuffles[:bit]), []
        for _ in range(max(4096 >> 2 * bit, 1) if bit > 1 else 4):
            columns = 2**bit + generator.integers(2**bit, size=len(pairs))
            for pair in np.tile(pairs, _SWEEPS):
                others = np.delete(factors[pairs, earlier ^ columns], pair, 1).prod(1)
                candidates = np.append(2**bit + generator.permutation(2**bit)[:_CANDIDATES], columns[pair])
                columns[pair] = candidates[(factors[pair, earlier[:, pair] ^ candidates[:, None]] @ others).argmin()]
            tries.append((factors[pairs, earlier ^ columns].prod(1).sum(), columns.tolist()))
        shuffles[bit] = min(tries)[1]
    return shuffles.astype(np.uint16)


def sobol_table() -> NDArray[np.int32]:
    """[step, byte of the index, its value, dimension]. The byte and the result are bit-reversed, for the scramble."""
    columns = first_two_dimensions()[np.load(SHUFFLES_FILE)].reshape(2, 8, TABLED_STEPS, 8)
    return np.array([span(each[::-1]) for each in columns], np.int32).transpose(2, 0, 1, 3)


if __name__ == "__main__":
    np.save(SHUFFLES_FILE, search())
