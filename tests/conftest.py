import os

import pytest
from hypothesis import settings
from warm_up import warm_up

# Tests run side by side, and the idle threads of BLAS spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# In a virtual machine that returns free memory to its host, a new huge page can cost ten times as much as small ones.
os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--warm-up", action="store_true", help="compile the common kernels before the workers start")


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Tests keep their kernels apart from the user's, and between runs."""
    config = session.config
    os.environ["RAYTRACE_CACHE"] = str(config.cache.mkdir("raytrace"))
    if config.getoption("warm_up") and not hasattr(config, "workerinput"):
        warm_up(len(config.getoption("tx", None) or [1]), config.cache.mkdir("warm_up"))


def pytest_collection_modifyitems(items):
    """The short files come last, so that the workers end together."""
    items.sort(key=lambda item: item.path.parent.name not in ("batches", "cli", "rendering", "verify"))
