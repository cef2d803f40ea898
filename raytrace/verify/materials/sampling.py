"""Whether the directions that a material draws follow the density that it claims.

A chi-square test needs a grid fine enough for the sharpest lobe. Here a second, known density q takes its place: for
any region, the mean of q / (p + q) over draws from p equals that of p / (p + q) over draws from q.
"""

import numpy as np
from scipy import stats

from raytrace.scene.transforms import Doubles, facing
from raytrace.verify.materials.gauge import Part

_DRAWS, _LEVELS = 2**17, 8
_SHARPNESSES = 4.0 ** np.arange(-1, 12)
_CHANCE, _ROUNDING = 1e-5, 0.005


def _known_density(centres: Doubles, directions: Doubles) -> Doubles:
    """A mixture of von Mises-Fisher lobes of every width about each centre."""
    drops = [((directions - centre) ** 2).sum(-1) / 2 for centre in centres]
    lobes = (sharp * np.exp(-sharp * drop) / -np.expm1(-2 * sharp) for drop in drops for sharp in _SHARPNESSES)
    return np.sum(list(lobes), 0) / (2 * np.pi * len(centres) * len(_SHARPNESSES))


def _known_draws(centres: Doubles, rng: np.random.Generator) -> Doubles:
    sharp, turn = rng.choice(_SHARPNESSES, _DRAWS), rng.uniform(0, 2 * np.pi, _DRAWS)
    drop = -np.log1p(rng.random(_DRAWS) * np.expm1(-2 * sharp)) / sharp
    radius = np.sqrt((drop * (2 - drop)).clip(0))
    local = np.stack([radius * np.cos(turn), radius * np.sin(turn), 1 - drop], -1)
    return np.einsum("nij,nj->ni", facing(centres)[rng.integers(len(centres), size=_DRAWS)], local)


def sampling_error(part: Part, to_viewer: Doubles) -> float:
    """The largest difference in any region, over what noise allows: above 1 is a fault."""
    rng = np.random.default_rng(0)
    pilot, drawn = (part.draw(to_viewer, rng.integers(2**24, size=(count, 4)) / 2**24) for count in (4096, _DRAWS))
    peaks = [np.argmax(pilot.densities * (side * pilot.directions[:, 2] > 0)) for side in (1, -1)]
    centres = np.array([to_viewer * [-1, -1, 1], *(pilot.directions[each] for each in peaks if pilot.densities[each])])
    if len(centres) == 1:
        return 0.0
    centres /= np.linalg.norm(centres, axis=-1, keepdims=True)
    levels = np.quantile(pilot.densities[pilot.densities > 0], np.arange(1, _LEVELS) / _LEVELS)

    def moments(directions: Doubles, is_own: bool) -> tuple[Doubles, Doubles]:
        claimed, known = part.evaluate(to_viewer, directions)[1], _known_density(centres, directions)
        shares = (known if is_own else claimed) / (claimed + known)
        regions = 8 * np.searchsorted(levels, claimed) + (directions > centres[0] * [1, 1, 0]) @ [1, 2, 4]
        mean, squares = (np.bincount(regions, each, 8 * _LEVELS) / _DRAWS for each in (shares, shares**2))
        return mean, (squares - mean**2) / _DRAWS

    (own, own_variance), (other, variance) = (
        moments(drawn.directions[drawn.densities > 0], True),
        moments(_known_draws(centres, rng), False),
    )
    # A region that is seldom drawn has a skewed error, and is allowed a few draws more.
    limit = stats.norm.isf(_CHANCE / len(own)) * np.sqrt(own_variance + variance) + _ROUNDING * own + 10 / _DRAWS
    return float((np.abs(own - other) / limit).max())
