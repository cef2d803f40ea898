"""What the scenes with exact answers have shown of a device."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from raytrace.verify.agreement import Agreement
from raytrace.verify.evidence import Floats
from raytrace.verify.verdict import Verdict, agreement_facts


@dataclass(frozen=True, eq=False)
class CaseRun:
    name: str
    checks: str
    samples: int
    image: Floats
    answer: Floats
    agreement: Agreement


@dataclass(frozen=True, eq=False, repr=False)
class SuiteVerdict(Verdict):
    _device: str
    _seed: int
    _tolerance: float
    _runs: Sequence[CaseRun]
    _seconds: dict[str, float]

    @property
    def passed(self) -> bool:
        return all(run.agreement.passed for run in self._runs)

    def _facts(self) -> dict[str, Any]:
        faults = [f"in {run.name}, {run.agreement.fault}" for run in self._runs if not run.agreement.passed]
        cases = [
            {"name": run.name, "checks": run.checks, "passed": run.agreement.passed, "tested_spp": run.samples}
            | agreement_facts(run.agreement)
            for run in self._runs
        ]
        return {
            "verdict": "; ".join(faults) or f"all {len(cases)} scenes match their exact answers",
            "device": self._device,
            "seed": self._seed,
            "tolerance": self._tolerance,
            "cases": cases,
            "seconds": self._seconds,
        }

    def _lines(self) -> Iterator[str]:
        from raytrace.verify.report.wording import suite_lines

        return suite_lines(self.to_dict())

    def _rows(self) -> Iterator[Sequence[object]]:
        columns = "name", "checks", "tested_spp", "bias", "bias_margin", "detectable_bias", "passed"
        yield "device", *columns
        for case in self.to_dict()["cases"]:
            yield self._device, *(case[key] for key in columns)

    def _page(self) -> str:
        from raytrace.verify.report.suite_page import suite_page

        return suite_page(self.to_dict(), [(run.image, run.answer) for run in self._runs])
