"""What a convergence test of one scene has found."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from raytrace.errors import InputError
from raytrace.image.error import relative_mse
from raytrace.verify.agreement import Agreement
from raytrace.verify.evidence import Floats
from raytrace.verify.ladder import Ladder
from raytrace.verify.request import Request
from raytrace.verify.verdict import Verdict, agreement_facts

_USUAL_TARGETS = (0.05, 0.02, 0.01, 0.005)


@dataclass(frozen=True, eq=False)
class Reference:
    source: Literal["given", "rendered", "cached"]
    name: str | None
    spp: int | None
    noise: float
    image: Floats


@dataclass(frozen=True, eq=False)
class Run:
    """The renders of one setup. The first is tested against the reference, and the others against the first."""

    label: str
    device: str
    ladder: Ladder
    samples: int
    """Of `image`."""
    image: Floats
    agreement: Agreement

    @property
    def has_stalled(self) -> bool:
        return (slope := self.ladder.slope()) is not None and slope.has_stalled

    @property
    def passed(self) -> bool:
        return self.agreement.passed and not self.has_stalled


@dataclass(frozen=True, eq=False, repr=False)
class Convergence(Verdict):
    """The `Verdict` on a scene, with these besides."""

    _request: Request
    _runs: Sequence[Run]
    _reference: Reference
    _weights: Floats
    _seconds: dict[str, float]

    @property
    def passed(self) -> bool:
        return all(run.passed for run in self._runs)

    @property
    def slope(self) -> float | None:
        """Of log MSE over log samples. None for a picture without noise."""
        slope = self._runs[0].ladder.slope()
        return slope.value if slope else None

    def predict(self, noise: float) -> tuple[int, float]:
        """The samples a pixel that bring the scene to this noise, and the seconds that they take at its own size."""
        if not 1e-9 <= noise < math.inf:
            raise InputError(None, "noise", f"must be a number from 1e-9 up, not {noise}")
        spp, seconds = self._runs[0].ladder.predict(noise)
        return spp, seconds * math.prod(self._request.full_size) / self._weights.size

    def _sentence(self) -> str:
        own = self._runs[0]
        for run in self._runs:
            if run.has_stalled:
                return f"{'' if run is own else f'with {run.label}, '}the error falls too slowly with more samples"
            if not run.agreement.passed:
                return f"{'against the reference' if run is own else f'with {run.label}'}, {run.agreement.fault}"
        others = ", and all the settings converge to one picture" * (len(self._runs) > 1)
        return f"no bias was found against the reference{others}"

    def _facts(self) -> dict[str, Any]:
        scene, (own, *rivals) = self._request.setups[0].scene, self._runs
        target = scene.description.render.noise_target
        targets = [max(target, 1e-9)] if target else _USUAL_TARGETS
        return {
            "verdict": self._sentence(),
            "scene": scene.source and str(scene.source),
            "size": scene.description.image.size,
            "full_size": self._request.full_size,
            "seed": scene.description.render.seed,
            "tolerance": self._request.tolerance,
            **self._run_facts(own),
            "reference": {key: value for key, value in vars(self._reference).items() if key != "image"},
            "predictions": [
                dict(zip(("noise", "spp", "seconds"), (each, *self.predict(each)), strict=True)) for each in targets
            ],
            "against": [{"settings": run.label, **self._run_facts(run), **_standing(run, own)} for run in rivals],
            "seconds": self._seconds,
        }

    def _run_facts(self, run: Run) -> dict[str, Any]:
        slope = run.ladder.slope()
        rungs = [
            {
                "spp": rung.spp,
                "renders": len(rung.errors),
                "mse": rung.mse,
                "mse_error": rung.standard_error,
                "mse_to_reference": relative_mse(rung.example, self._reference.image),
                "seconds": rung.seconds,
            }
            for rung in run.ladder.rungs
        ]
        fit = {"slope": slope and slope.value, "slope_interval": slope and slope.interval()}
        return {
            "device": run.device,
            **fit,
            "tested_spp": run.samples,
            **agreement_facts(run.agreement),
            "ladder": rungs,
        }

    def _lines(self) -> Iterator[str]:
        from raytrace.verify.report.wording import convergence_lines

        return convergence_lines(self.to_dict())

    def _rows(self) -> Iterator[Sequence[object]]:
        facts = self.to_dict()
        shared = "slope", "bias", "bias_margin"
        yield "scene", "settings", "device", *facts["ladder"][0], *shared, "passed"
        for run, each in zip(self._runs, [facts, *facts["against"]], strict=True):
            for rung in each["ladder"]:
                yield facts["scene"], run.label, run.device, *rung.values(), *(each[key] for key in shared), run.passed

    def _page(self) -> str:
        from raytrace.verify.report.scene_page import scene_page

        pictures = [rung.example for rung in self._runs[0].ladder.rungs]
        means = [self._reference.image, *(run.image for run in self._runs)]
        flags = [run.agreement.flagged for run in self._runs]
        return scene_page(
            self.to_dict(), self._request.setups[0].scene.description.image, pictures, means, flags, self._weights
        )


def _standing(rival: Run, own: Run) -> dict[str, Any]:
    """The rival's MSE over our own. Equal time is that of the quicker top rung, which both ladders span."""
    theirs, ours = rival.ladder.rungs[-1], own.ladder.rungs[-1]
    seconds, is_noisy = min(theirs.seconds, ours.seconds), ours.is_noisy
    return {
        "same_image": rival.agreement.passed,
        "equal_samples": theirs.mse / ours.mse if is_noisy else None,
        "equal_time": rival.ladder.mse_after(seconds) / own.ladder.mse_after(seconds) if is_noisy else None,
    }
