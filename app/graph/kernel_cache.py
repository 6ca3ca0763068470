"""Where compiled kernels are kept, and how the processes that share them take turns."""

import fcntl
import hashlib
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs
from numba.core.compiler_lock import global_compiler_lock

between_kernels: ContextVar[Callable[[], None]] = ContextVar("between_kernels", default=lambda: None)
"""Called before this thread compiles or loads a kernel, unless it is in the midst of another."""


@cache
def cache_folder() -> Path:
    """Return the writable folder for compiled kernels: `NUMBA_CACHE_DIR`, or else the user's cache folder.

    Numba ignores a cache that it cannot write. In the place of such a one it gets a folder of links to its files.
    """
    try:
        folder = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("survroute") / "kernels")
        folder = folder.expanduser().absolute()
    except RuntimeError:  # The user has no home.
        return _stand_in({})
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return _stand_in({file.relative_to(folder): file for file in _readable_files(folder)})
    return folder


def _readable_files(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(file for file in folder.rglob("*.nb[ic]") if os.access(file, os.R_OK))
    return []


def _stand_in(files: dict[Path, Path]) -> Path:
    """Return the temporary folder that all of this user's processes share for these files.

    Numba saves by renaming, which replaces a link and leaves its target alone. Other files get another folder,
    since an index of Numba's is true only of the files that it was written with.
    """
    listing = [(str(file), (found := file.stat()).st_size, found.st_mtime_ns) for file in files.values()]
    name = f"survroute-kernels-{os.geteuid()}-{hashlib.sha256(repr(listing).encode()).hexdigest()[:16]}"
    # Containers have /dev/shm even where the root is read-only.
    for parent in filter(None, (os.environ.get("TMPDIR"), "/tmp", "/dev/shm")):
        folder = Path(parent, name).absolute()
        with suppress(OSError):
            if not folder.exists():
                _link(files, folder)
            found = folder.lstat()
            # The cache is code that will be run, so nobody else may have had a hand in it.
            if found.st_uid == os.geteuid() and stat.S_ISDIR(found.st_mode) and not found.st_mode & 0o77:
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    raise OSError("there is no writable folder for the solver kernels: set TMPDIR to one")


def _link(files: dict[Path, Path], folder: Path) -> None:
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        draft = Path(scratch, "draft")
        draft.mkdir(0o700)
        for name, file in files.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).symlink_to(file)
        (draft / "linked").touch()  # A rename would replace an empty folder under a process that is using it.
        with suppress(OSError):  # Another process was first.
            draft.rename(folder)


@cache
def _locks() -> int:
    """A process loses its locks on a file as soon as it closes any descriptor of it, so there is only this one."""
    return os.open(cache_folder() / "warm.lock", os.O_WRONLY | os.O_CREAT, 0o666)


@contextmanager
def claim(name: str, *, wait: bool) -> Iterator[bool]:
    """Hold a name against the other processes that share the cache. Without `wait`, yield whether it was free."""
    place = int.from_bytes(hashlib.sha256(name.encode()).digest()[:7])
    try:
        fcntl.lockf(_locks(), fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB), 1, place)
        free = True
    except (BlockingIOError, PermissionError):
        free = False
    try:
        yield free
    finally:
        fcntl.lockf(_locks(), fcntl.LOCK_UN, 1, place)


def in_turn(name: str, compile: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Wrap a kernel's compiler, so that one process runs it and the others find the result in the cache.

    Claims go from caller to callee, and Numba's lock lets one thread of a process make them, so none waits in a circle.
    """

    def compile_in_turn(signature: Any) -> Any:
        if not global_compiler_lock.is_locked():
            between_kernels.get()()
        with global_compiler_lock, claim(name, wait=True):
            return compile(signature)

    return compile_in_turn
