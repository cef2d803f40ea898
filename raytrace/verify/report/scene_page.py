"""The report of one scene's test."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from raytrace.image.error import DARK
from raytrace.image.metering import metered_stops
from raytrace.scene.settings import ImageSettings
from raytrace.verify.evidence import Floats
from raytrace.verify.report import wording
from raytrace.verify.report.markup import Html, page, picture, table, tag
from raytrace.verify.report.plots import difference_map, error_plot, noise_map

_ERRORS = (
    "Each point is the mean of renders with independent seeds, with two standard errors. Independent samples give a "
    "slope of -1, and stratified ones a steeper one. The dotted line levels off at the reference's noise and any bias."
)
_TESTS = (
    "Each test is of a weighted sum of pixels. A right picture fails one of them in at most 1 run of 100. The limit "
    "of a test is its noise plus the tolerance. Regions that failed are outlined."
)
_RIVALS = "A ratio above 1 means more error than with the settings as given. Each is tested against those."


def scene_page(
    facts: wording.Facts,
    display: ImageSettings,
    ladder: Sequence[Floats],
    means: Sequence[Floats],
    flags: Sequence[NDArray[np.bool_]],
    weights: Floats,
) -> str:
    """`means` are the reference, and then the mean picture of each run."""
    reference, own, *others = means
    exposure = display.exposure + (metered_stops(own) if display.auto_exposure else 0.0)
    captions = [f"{rung['spp']:,} spp" for rung in facts["ladder"]]
    pictures = zip(
        [*ladder, own, reference], [*captions, f"Mean of {facts['tested_spp']:,} spp", "Reference"], strict=True
    )
    noise = noise_map(((ladder[-1] - own) ** 2 / (own**2 + DARK)).mean(-1), f"relative error at {captions[-1]}")

    def rivals() -> Iterator[Html]:
        yield from (tag("h2", "Other settings"), tag("p", _RIVALS, class_="note"), table(wording.rival_rows(facts)))
        for run, image, flagged in zip(facts["against"], others, flags[1:], strict=True):
            yield tag("h3", run["settings"])
            yield table(wording.finding_rows(run))
            yield tag("div", difference_map(image, own, flagged, weights), tag("div"), class_="pair")

    return page(
        f"Convergence of {PurePath(facts['scene']).name if facts['scene'] else 'a scene'}",
        facts,
        table(wording.summary_rows(facts), has_header=False),
        tag("h2", "Error"),
        tag("p", _ERRORS, class_="note"),
        tag("div", error_plot(facts, "spp"), error_plot(facts, "seconds"), class_="pair"),
        tag("div", table(wording.ladder_rows(facts)), table(wording.prediction_rows(facts)), class_="pair"),
        tag("h2", "Pictures"),
        tag("div", *(picture(*each, exposure, display.tonemap) for each in pictures), class_="gallery"),
        tag("h2", "Bias"),
        tag("p", _TESTS, class_="note"),
        table(wording.finding_rows(facts)),
        tag("div", difference_map(own, reference, flags[0], weights), noise, class_="pair"),
        *(rivals() if others else ()),
    )
