"""Tests a device on the scenes whose pictures are known exactly."""

import time

from raytrace.rendering.renderer import Report
from raytrace.verify.agreement import FALSE_ALARMS, agreement
from raytrace.verify.closed_forms import cases
from raytrace.verify.emphasis import Emphasis
from raytrace.verify.evidence import Batches, Exact
from raytrace.verify.request import Setup
from raytrace.verify.suite_verdict import CaseRun, SuiteVerdict
from raytrace.verify.trials import BATCHES, Goal, Trials, Workload

_QUADRATURE = 1e-4
"""The answers are averages of a formula at some points of each pixel."""


def run_suite(device: str, threads: int | None, seed: int, tolerance: float, report: Report) -> SuiteVerdict:
    started, chosen, runs = time.perf_counter(), list(cases()), []
    work, chance = (
        Workload(report, None, BATCHES * sum(case.spp * case.side**2 for case in chosen)),
        FALSE_ALARMS / len(chosen),
    )
    for number, case in enumerate(chosen):
        trials, answer = Trials(Setup(case.name, case.scene(seed), device, threads), work, number), case.answer()
        emphasis = Emphasis.from_pilot([answer])
        batches = Batches([each.rgb for each in trials.renders(case.spp, BATCHES)])
        exact = Exact(answer, _QUADRATURE * float(answer.max()))
        batches, samples = trials.refine_at(batches, case.spp, Goal(emphasis, tolerance, chance, exact))
        found = agreement(batches, exact, emphasis, tolerance, chance)
        runs.append(CaseRun(case.name, case.checks, samples, batches.mean, answer, found))
    seconds = work.seconds | {"total": time.perf_counter() - started}
    return SuiteVerdict(tuple(work.warnings()), trials.renderer.label, seed, tolerance, runs, seconds)
