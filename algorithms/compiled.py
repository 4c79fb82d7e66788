"""The one way in which loops over samples are compiled."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CodeType
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np
from numba.core.caching import FunctionCache
from numba.core.registry import CPUDispatcher

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

KERNELS: list[Any] = []  # of the modules that have been imported


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile on first use, keep the machine code on disk, and let other beds' threads run meanwhile."""
    return _compile(function, fastmath=False)


def compiled_sum(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """As `compiled`, for a sum whose terms the processor may take several at a time.

    Their order then depends on the processor and on their number, but never on how a signal was cut into pieces.
    """
    return _compile(function, fastmath={"reassoc"})


def is_kept_on_disk(kernel: Any) -> bool:
    return isinstance(kernel._cache, _DispensableCache)


def _compile(function: Callable[Arguments, Result], fastmath: bool | set[str]) -> Callable[Arguments, Result]:
    # Dividing by zero gives what it does in NumPy. A check before each division would keep loops from vectorising.
    options = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any = _Kernel(function, options | {"fastmath": fastmath})
    with suppress(RuntimeError):  # no folder can be written
        dispatcher._cache = _DispensableCache(function)  # type: ignore[no-untyped-call]
    KERNELS.append(dispatcher)
    return cast(Callable[Arguments, Result], dispatcher)


class _Kernel(CPUDispatcher):
    """Other kernels call a twin, which needs neither an entrance for Python nor a file, and so compiles sooner."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._twin: Any = CPUDispatcher(function, targetoptions=options | {"no_cpython_wrapper": True})
        super().__init__(function, targetoptions=options)

    @property
    def is_compiled(self) -> bool:
        return bool(self.signatures or self._twin.signatures)

    @property
    def _numba_type_(self) -> Any:
        return self._twin._numba_type_


class _DispensableCache(FunctionCache):
    """Numba's `cache=True` fails the call on a full disk or a damaged file. Compiling again only takes time."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except Exception:  # a pickle that was cut short, or names a class that has gone
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]
        except Exception:
            self._forget()  # the index is written first, and might now name an older version's code

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        """Numba notices a change only in the kernel's own file, and would keep the old code of others in it."""
        ingredients = repr([*_ingredients(self._py_func.__code__, self._py_func.__globals__, set())])
        return super()._index_key(sig, codegen), hashlib.sha256(ingredients.encode()).hexdigest()  # type: ignore[no-untyped-call]

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()  # type: ignore[no-untyped-call]


def _ingredients(code: CodeType, names: dict[str, Any], seen: set[CodeType]) -> Iterator[object]:
    """What goes into its machine code: its own code and constants, and those of the kernels that it calls."""
    seen.add(code)
    yield code.co_code, code.co_names
    for value in (*code.co_consts, *map(names.get, code.co_names)):
        if isinstance(value, CodeType):
            yield from _ingredients(value, names, seen)
        elif isinstance(value, _Kernel) and value.py_func.__code__ not in seen:
            yield from _ingredients(value.py_func.__code__, value.py_func.__globals__, seen)
        elif isinstance(value, np.ndarray):
            yield value.tobytes()
        elif isinstance(value, int | float | tuple | np.generic | np.dtype):
            yield value
        else:
            yield getattr(value, "_fields", None)  # of a named tuple
