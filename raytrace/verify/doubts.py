"""What stands between finding no fault and saying that the picture is right."""

from collections.abc import Iterator, Sequence

import numpy as np

from raytrace.errors import InputError
from raytrace.image.error import darkness_warning
from raytrace.verify.agreement import SMALL_BIAS
from raytrace.verify.convergence import Run
from raytrace.verify.evidence import Floats, tile_sums
from raytrace.verify.request import Request

_BLIND = 0.1
"""A test that would miss a bias of this size gives no verdict."""
_UNEXPLAINED = 0.02
"""Nor does one whose means differ by this much, however noisy they are."""
_ROUGH_SLOPE = 0.2
_SPOT = 4


def doubts(request: Request, runs: Sequence[Run], reference: Floats) -> Iterator[str]:
    """Warnings. Raises `InputError` if no fault was found, but the test could well have missed one."""
    own, source = runs[0], request.setups[0].scene.source
    yield from darkness_warning(own.image)
    if (slope := own.ladder.slope()) and slope.deviation > _ROUGH_SLOPE:
        yield "the slope and the predictions are rough, as they are when a few fireflies decide the error"
    if not all(run.passed for run in runs):
        return
    if not own.image.any() and not reference.any():
        raise InputError(source, None, "the picture is black, so there is nothing to give a verdict on")
    for run, other in zip(runs, [reference, *[own.image] * (len(runs) - 1)], strict=True):
        subject = "" if run is own else f"against {run.label}, "
        remedy = "a cleaner reference or a higher --spp" if run is own and request.reference else "a higher --spp"
        blindness = f"noise could hide a bias of up to {run.agreement.detectable:.1%}"
        cause = _unexplained(run, other, request.tolerance)
        if cause or run.agreement.detectable_if_dark > request.tolerance + _BLIND:
            raise InputError(
                source, None, f"too few samples for a verdict: {subject}{cause or blindness}; try {remedy}"
            )
        if run.agreement.detectable > request.tolerance + max(SMALL_BIAS, request.tolerance):
            yield f"{subject}{blindness}; try {remedy}"


def _unexplained(run: Run, other: Floats, tolerance: float) -> str | None:
    """A small lamp that one picture lacks looks like a firefly in the other, and widens every limit to suit."""
    total = run.image.sum() / max(other.sum(), 1e-300) - 1
    if abs(run.agreement.bias) <= tolerance + _UNEXPLAINED and abs(total) <= tolerance + _BLIND:
        return None
    spots = np.abs(tile_sums((run.image - other).sum(-1), _SPOT))
    row, column = (_SPOT * each for each in np.unravel_index(spots.argmax(), spots.shape))
    return (
        f"the means differ by {max(run.agreement.bias, total, key=abs):+.1%}, most of all near column {column}, "
        f"row {row}, but that cannot be told from fireflies or other noise"
    )
