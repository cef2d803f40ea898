"""An offline physically based ray tracer. The names in `__all__` are its whole public interface.

result = raytrace.render(raytrace.load("scene.toml"), spp=64)
result.save("picture.png")
"""

import importlib
from typing import TYPE_CHECKING, Any

from raytrace.errors import DeviceError, InputError, OutputError, RaytraceError

if TYPE_CHECKING:
    from raytrace.api import Progress, Result, Scene, load, render
    from raytrace.batches.batch import Batch, Job, JobResult
    from raytrace.batches.planning import batch
    from raytrace.developing import Developed, develop
    from raytrace.merging import merge
    from raytrace.verify.checks import Convergence, Verdict, assert_converges, converge, converge_suite
    from raytrace.verify.comparison import Comparison, compare

_HOMES = {
    "raytrace.api": ("Progress", "Result", "Scene", "load", "render"),
    "raytrace.batches.batch": ("Batch", "Job", "JobResult"),
    "raytrace.batches.planning": ("batch",),
    "raytrace.developing": ("Developed", "develop"),
    "raytrace.merging": ("merge",),
    "raytrace.verify.checks": ("Convergence", "Verdict", "assert_converges", "converge", "converge_suite"),
    "raytrace.verify.comparison": ("Comparison", "compare"),
}
__all__ = [
    "Batch",
    "Comparison",
    "Convergence",
    "Developed",
    "DeviceError",
    "InputError",
    "Job",
    "JobResult",
    "OutputError",
    "Progress",
    "RaytraceError",
    "Result",
    "Scene",
    "Verdict",
    "assert_converges",
    "batch",
    "compare",
    "converge",
    "converge_suite",
    "develop",
    "load",
    "merge",
    "render",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `raytrace --help` does not wait for numpy.
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
