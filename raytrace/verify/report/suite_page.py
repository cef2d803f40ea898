"""The report of the scenes with exact answers."""

from collections.abc import Iterator, Sequence

from raytrace.image.metering import metered_stops
from raytrace.verify.evidence import Floats
from raytrace.verify.report import wording
from raytrace.verify.report.markup import Html, page, picture, table, tag


def suite_page(facts: wording.Facts, pairs: Sequence[tuple[Floats, Floats]]) -> str:
    """Each pair is a case's render and its answer."""

    def sections() -> Iterator[Html]:
        for case, (image, answer) in zip(facts["cases"], pairs, strict=True):
            exposure = metered_stops(answer)
            shown = picture(image, f"{case['tested_spp']:,} spp", exposure), picture(answer, "Exact", exposure)
            yield tag("h2", case["name"])
            yield tag(
                "div", tag("div", *shown, class_="gallery small"), table(wording.finding_rows(case)), class_="pair"
            )

    return page(f"Exact answers on {facts['device']}", facts, table(wording.case_rows(facts)), *sections())
