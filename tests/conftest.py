import os
import subprocess
import sys

import pytest
from hypothesis import settings

# Tests run side by side, and the idle threads of BLAS spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

_COMMON_KERNELS = (
    {"objects": {"ball": {"shape": "sphere"}}},
    {"objects": {"box": {"shape": "box", "segments": 16}}, "image": {"passes": ["depth"]}},
)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Tests keep their kernels apart from the user's, and between runs.

    Kernels reach the disk only when a process ends, so those that every worker needs are compiled before any starts.
    """
    os.environ["RAYTRACE_CACHE"] = str(session.config.cache.mkdir("raytrace"))
    if session.config.getoption("numprocesses", None) and not hasattr(session.config, "workerinput"):
        program = "import raytrace; raytrace.render(raytrace.load({}), spp=1, size=(1, 1), device='cpu')"
        for process in [subprocess.Popen([sys.executable, "-c", program.format(each)]) for each in _COMMON_KERNELS]:
            process.wait()
