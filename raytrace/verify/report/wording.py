"""The sentences and tables that the terminal and the page share. All start from a verdict's dict."""

import math
from collections.abc import Iterator
from typing import Any

from raytrace.errors import printable
from raytrace.verify.tables import aligned

Facts = dict[str, Any]
Rows = Iterator[tuple[str, ...]]


def headline(facts: Facts) -> str:
    return f"{'PASSED' if facts['passed'] else 'FAILED'}: {facts['verdict']}"


def duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("h", 3_600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.1f} {unit}"
    return f"{seconds:.3g} s" if seconds >= 0.1 else f"{1000 * seconds:.2g} ms"


def _share(value: float | None, sign: str = "") -> str:
    return "unknown" if value is None else f"{value:{sign}.2%}"


def _bias(facts: Facts) -> str:
    return f"{_share(facts['bias'], '+')} ± {_share(facts['bias_margin'])}"


def _slope(facts: Facts) -> str:
    if facts["slope"] is None:
        return "none, as there is no noise"
    return "{:.2f} (95%: {:.2f} to {:.2f})".format(facts["slope"], *facts["slope_interval"])


def _reference(reference: Facts) -> str:
    if reference["source"] == "given":
        noise = f"about {reference['noise']:.2g}" if reference["noise"] else "too low to measure"
        return f"{reference['name']}, whose noise is {noise}"
    origin = "from the cache" if reference["source"] == "cached" else "rendered"
    return f"{reference['spp']:,} spp without guiding or reuse, {origin}; noise {reference['noise']:.2g}"


def summary_rows(facts: Facts) -> Rows:
    size, full = ("{}x{}".format(*facts[key]) for key in ("size", "full_size"))
    yield "scene", f"{facts['scene'] or 'from Python'} at {size}" + f" in place of {full}" * (size != full)
    yield "device", facts["device"]
    yield "reference", _reference(facts["reference"])
    yield "slope", _slope(facts)
    yield "bias", f"{_bias(facts)} at {facts['tested_spp']:,} spp; {_share(facts['detectable_bias'])} would be caught"


def ladder_rows(facts: Facts) -> Rows:
    yield "spp", "renders", "relative MSE", "noise", "time each"
    for rung in facts["ladder"]:
        error = f"{rung['mse']:.2e} ± {rung['mse_error']:.1e}"
        yield (
            f"{rung['spp']:,}",
            str(rung["renders"]),
            error,
            f"{math.sqrt(rung['mse']):.3g}",
            duration(rung["seconds"]),
        )


def finding_rows(facts: Facts) -> Rows:
    yield "test", "count", "result", "of its limit", "the most significant difference"
    for test in facts["tests"]:
        severity = f"{min(test['severity'], 999):.2f}"
        yield test["name"], f"{test['count']:,}", "passed" if test["passed"] else "FAILED", severity, test["detail"]


def prediction_rows(facts: Facts) -> Rows:
    yield "for a noise of", "spp", "time at {}x{}".format(*facts["full_size"])
    for each in facts["predictions"]:
        yield f"{each['noise']:g}", f"{each['spp']:,}", duration(each["seconds"])


def rival_rows(facts: Facts) -> Rows:
    yield "against", "MSE at equal samples", "at equal time", "slope", "difference", "same picture"
    for each in facts["against"]:
        ratios = ("no noise" if each[key] is None else f"{each[key]:.3g}x" for key in ("equal_samples", "equal_time"))
        yield each["settings"], *ratios, _slope(each), _bias(each), "yes" if each["same_image"] else "NO"


def case_rows(facts: Facts) -> Rows:
    yield "scene", "checks", "bias", "would catch", "result"
    for case in facts["cases"]:
        result = "passed" if case["passed"] else "FAILED"
        yield case["name"], case["checks"], _bias(case), _share(case["detectable_bias"]), result


def convergence_lines(facts: Facts) -> Iterator[str]:
    for rows in (summary_rows, ladder_rows, prediction_rows, finding_rows, *[rival_rows] * bool(facts["against"])):
        yield from aligned(rows(facts))
        yield ""
    yield printable(headline(facts))


def suite_lines(facts: Facts) -> Iterator[str]:
    yield from aligned(case_rows(facts))
    yield ""
    yield printable(f"{headline(facts)} on {facts['device']}")
