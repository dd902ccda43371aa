"""Keeping compiled kernels on disk.

Numba numbers the variants of a function in one index, which has no lock. Two processes that compile at once can leave
it pointing at each other's code. So each variant gets a name, and with that an index, of its own.
"""

import hashlib
import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.core.registry import cpu_target

from podzol.core.user_cache import ensure_user_cache

OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = {**OPTIONS, "no_cpython_wrapper": True}
inner = numba.njit(**_INNER)  # for what only kernels call, and is kept with them


def cached(function: Callable[..., Any], variant: object = (), **options: Any) -> Callable[..., Any]:
    """A kernel for Python to call. `variant` decides its code, beside the arguments' types and the processor."""
    lock, kernels = threading.Lock(), {}

    def compiled_for(arguments: tuple[Any, ...]) -> Any:
        types = [str(numba.typeof(argument)) for argument in arguments]
        target = numba.__version__, cpu_target.target_context.codegen().magic_tuple()
        key = hashlib.sha256(repr((variant, types, target)).encode()).hexdigest()[:16]
        own = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
        own.__qualname__ = f"{function.__name__}_{key}"
        ensure_user_cache()
        try:
            return numba.njit(own, cache=True, **options)
        except RuntimeError:  # no folder can be written
            return numba.njit(own, **options)

    def call(*arguments: Any) -> Any:
        kinds = tuple(map(_kind, arguments))
        with lock:
            if kinds not in kernels:
                kernels[kinds] = compiled_for(arguments)
        return kernels[kinds](*arguments)

    return call


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A plain loop, which is compiled anew when its own file changes."""
    return cached(function, **OPTIONS)


def _kind(argument: Any) -> object:
    """What decides its type. Numba's typeof takes milliseconds for an array of records."""
    if isinstance(argument, np.ndarray):
        flags = argument.flags
        return argument.dtype, argument.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable
    return numba.typeof(argument)
