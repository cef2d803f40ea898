"""Starts a local cluster, or reaches one that is running."""

import logging
import os
import ssl
import warnings
from contextlib import ExitStack
from typing import Any

from raytrace.cluster import ClusterRequest
from raytrace.errors import DeviceError, InputError

_LOOPBACK = "127.0.0.1"
_TLS_SETTINGS = {"ca_file": "tls_ca_file", "cert": "tls_client_cert", "key": "tls_client_key"}
_IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"
"""A terminal sends it to the workers too, and they have yet to hand in what they have."""


def connect(request: ClusterRequest, threads: int | None, stack: ExitStack) -> Any:
    """A `distributed.Client`. What was started for it ends with `stack`."""
    import distributed

    stack.enter_context(warnings.catch_warnings())
    # Assets go by way of the scheduler on purpose: data that is scattered is lost with its worker.
    warnings.filterwarnings("ignore", "Sending large graph")
    if request.workers or isinstance(request.scheduler, str):
        # A lost connection is reported as one error, and not as their tracebacks.
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado.application")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
    if request.workers:
        return stack.enter_context(distributed.Client(_local(request.workers, threads, stack), set_as_default=False))
    if not isinstance(request.scheduler, str):
        return request.scheduler
    try:
        files = {_TLS_SETTINGS[name]: str(path) for name, path in (request.tls or {}).items()}
        security = distributed.Security(**files)  # The rest comes from Dask's own configuration.
        if request.scheduler.startswith("tls://") and not security.get_connection_args("client")["ssl_context"]:
            raise ValueError("needs --tls-ca-file and --tls-cert, or their settings in Dask's configuration")
        return stack.enter_context(distributed.Client(request.scheduler, security=security, set_as_default=False))
    except (ValueError, TypeError, ssl.SSLError) as error:
        raise InputError(None, f"scheduler {request.scheduler}", str(error).splitlines()[0]) from None
    except (OSError, RuntimeError) as error:
        raise DeviceError(f"scheduler {request.scheduler}: cannot be reached: {error}") from None


def _local(workers: int, threads: int | None, stack: ExitStack) -> Any:
    import distributed

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        cluster = distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=threads or max(cores // workers, 1),
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:0",
            worker_dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            # With keys of its own, other users of this machine cannot send it code.
            security=True,
            preload=[_IGNORE_CTRL_C],
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        )
    except (OSError, RuntimeError) as error:
        raise DeviceError(f"the local workers did not start: {error}") from error
    return stack.enter_context(cluster)
