"""A convergence test of one scene."""

import functools
import math
import time
from dataclasses import replace

import numpy as np

from raytrace.image.error import DARK
from raytrace.kernels import devices
from raytrace.rendering.renderer import Report
from raytrace.verify.agreement import FALSE_ALARMS, agreement
from raytrace.verify.convergence import Convergence, Reference, Run
from raytrace.verify.doubts import doubts
from raytrace.verify.evidence import Batches, Evidence, Floats
from raytrace.verify.given_reference import check_linear
from raytrace.verify.lone_image import LoneImage
from raytrace.verify.own_reference import TIMES_THE_TOP, OwnReference
from raytrace.verify.request import Request
from raytrace.verify.trials import BATCHES, Goal, Trials, Workload, ladder_samples


def run_test(request: Request, report: Report) -> Convergence:
    started, (own, *rivals), counts = time.perf_counter(), request.setups, request.counts
    planned = (
        len(request.setups) * ladder_samples(counts) + (not request.reference) * TIMES_THE_TOP * BATCHES * counts[-1]
    )
    image, settings = own.scene.description.image, own.scene.description.render
    work = Workload(report, settings.time_limit, planned * math.prod(image.size))
    chance = FALSE_ALARMS / len(request.setups)
    for device in {each.device for each in rivals} - {own.device}:
        devices.choose_device(device)  # A missing one is named before any work.

    trials = Trials(own, work, 0)
    ladder, batches, emphasis = trials.climb(counts)
    goal = Goal(emphasis, request.tolerance, chance)
    if given := request.reference:
        lone = functools.partial(LoneImage, given.rgb, given.rounding(), emphasis=emphasis)
        batches, samples = trials.refine_at(batches, counts[-1], replace(goal, rival=lone))
        evidence: Evidence = lone(batches)
        noise = _noise((given.rgb - batches.mean) ** 2 - batches.variance(), batches)
        reference = Reference("given", given.name, None, noise, evidence.mean)
    else:
        batches, samples = trials.refine_at(batches, counts[-1], goal)
        maker = OwnReference(trials, counts[-1])
        evidence, spp = maker.render(replace(goal, rival=batches))
        noise = _noise(evidence.variance(), batches)
        reference = Reference("cached" if maker.was_cached else "rendered", None, spp, noise, evidence.mean)
    found = agreement(batches, evidence, emphasis, request.tolerance, chance)
    if request.reference and not found.passed:
        check_linear(request.reference, batches.mean)
    runs = [Run(own.label, trials.renderer.label, ladder, samples, batches.mean, found)]

    for number, setup in enumerate(rivals, 1):
        trials = Trials(setup, work, number)
        ladder, others, _ = trials.climb(counts)
        others, samples = trials.refine_at(others, counts[-1], replace(goal, rival=batches))
        found = agreement(others, batches, emphasis, request.tolerance, chance)
        runs.append(Run(setup.label, trials.renderer.label, ladder, samples, others.mean, found))

    warnings = *request.warnings, *work.warnings(), *doubts(request, runs, reference.image)
    seconds = work.seconds | {"total": time.perf_counter() - started + own.scene.load_seconds}
    return Convergence(warnings, request, runs, reference, emphasis.weights, seconds)


def _noise(variances: Floats, truth: Batches) -> float:
    return math.sqrt(np.mean(variances / (truth.mean**2 + DARK)).clip(0))
