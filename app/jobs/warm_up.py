"""Gets the kernels ready."""

import fcntl
import logging
import threading

from app.graph.kernel_cache import cache_folder
from app.problems.registry import warm_kernels

log = logging.getLogger(__name__)


def warm(*, announce: bool) -> None:
    """Compile the kernels or load them. Processes that share a cache take turns, so that only the first compiles."""
    notice = threading.Timer(
        3, log.info, ["Compiling the solver kernels into %s. This takes a minute or two, once.", cache_folder()]
    )
    notice.daemon = True
    if announce:
        log.info("Loading the solver kernels")
        notice.start()
    try:
        with (cache_folder() / "warm.lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            warm_kernels()
    finally:
        notice.cancel()
