"""How hot loops are compiled and cached, and how they see the time."""

import hashlib
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, is_jitted
from numpy.typing import NDArray

from app.graph.kernel_cache import cache_folder, in_turn

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Words = NDArray[np.uint64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

F = TypeVar("F", bound=Callable[..., Any])


@cache
def _digest(module: str) -> str:
    """Hash a module's source with that of the kernels and array groups that it imports.

    Numba's own cache misses a change to a callee in another file, and ignores bounds checking.
    """
    names = vars(sys.modules[module])
    imported = {
        value.__module__
        for value in names.values()
        if is_jitted(value) or (isinstance(value, type) and issubclass(value, tuple))
    }
    parts = [Path(names["__file__"]).read_text(encoding="utf-8"), str(numba.config.BOUNDSCHECK)]
    if module != __name__:
        parts += [_digest(name) for name in sorted(imported | {__name__}) if name != module and name.startswith("app.")]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]


def _widened(kind: Any) -> Any:
    """Numba would compile a callee anew for each constant and each size of integer, which doubles the first start."""
    return numba.int64 if kind == numba.int32 else numba.types.unliteral(kind)


def _compile(function: F, **options: Any) -> F:
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder() / _digest(function.__module__))
    try:
        compiled = numba.njit(nogil=True, cache=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    finally:
        numba.config.CACHE_DIR = usual
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, named: resolve(list(map(_widened, args)), named)
    compiled.compile = in_turn(f"{function.__module__}.{function.__qualname__}", compiled.compile)
    return cast(F, compiled)


def kernel(function: F) -> F:
    """Compile a function that works in the arrays that it is given.

    It cannot allocate or return an array. In exchange no call counts references, which is most of the cost of
    passing groups of arrays around.
    """
    return _compile(function, _nrt=False)


def inline_kernel(function: F) -> F:
    """Compile a `kernel` into each of its callers. Only kernels may call it: it has no entry for Python."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def pasted_kernel(function: F) -> F:
    """Paste a function into its one caller. Each level of calls would compile all that lies below it once more."""
    return _compile(function, _nrt=False, inline="always")


def allocating_kernel(function: F) -> F:
    """Compile a function that makes arrays of its own. A `kernel` cannot call it."""
    return _compile(function, _nrt=True)


def compile_ahead(function: Callable[..., Any], *arguments: object) -> None:
    """Compile a kernel for arguments like these without a call, so that its caller finds it in the cache."""
    cast(Any, function).compile(tuple(map(numba.typeof, arguments)))


def now() -> float:
    """Return the seconds on the clock that deadlines refer to."""
    return time.clock_gettime(time.CLOCK_MONOTONIC)


@intrinsic  # type: ignore[untyped-decorator]
def _compiled_now(typing_context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, small, real = ir.IntType(64), ir.IntType(32), ir.DoubleType()
        timespec = cgutils.alloca_once(builder, ir.LiteralStructType([word, word]))
        shape = ir.FunctionType(small, [small, timespec.type])
        read = cgutils.get_or_insert_function(builder.module, shape, "clock_gettime")
        builder.call(read, [small(time.CLOCK_MONOTONIC), timespec])
        seconds, nanoseconds = (builder.sitofp(builder.extract_value(builder.load(timespec), i), real) for i in (0, 1))
        return builder.fadd(seconds, builder.fmul(nanoseconds, real(1e-9)))

    return numba.float64(), generate


@kernel
def expired(deadline: Floats) -> bool:
    """Tell a kernel whether to stop. `deadline` is `Budget.deadline`, which a cancel moves into the past."""
    return bool(_compiled_now() >= deadline[0])
