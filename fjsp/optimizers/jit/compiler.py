"""How kernels are compiled."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial, wraps
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from fjsp.domain.support.bulk import in_bulk
from fjsp.optimizers.jit.assistant import compiling_elsewhere
from fjsp.optimizers.jit.cache import folder_for, is_cached
from fjsp.optimizers.jit.interpreter import interpret, size_of
from fjsp.optimizers.jit.parts import register
from fjsp.optimizers.jit.signatures import signature_of
from fjsp.optimizers.stopwatch import CALL_TIME, SEARCH_TIME

F = TypeVar("F", bound=Callable[..., Any])
P = ParamSpec("P")
R = TypeVar("R")

Integers = np.ndarray[Any, np.dtype[np.int64]]
Bytes = np.ndarray[Any, np.dtype[np.uint8]]
Floats = np.ndarray[Any, np.dtype[np.float64]]
Matrix = np.ndarray[tuple[int, int], np.dtype[np.float64]]
# An array of records, whose fields kernels read as attributes. Annotate it with their type.
Records = np.ndarray[Any, Any]
# Unsigned, because Numba tests every signed index in case it is negative.
Indices = np.ndarray[Any, np.dtype[np.uint32]]

# Numba makes a float of a sum of signed and unsigned 64-bit integers, so convert before mixing.
signed = cast("Callable[[Any], int]", np.int64)
unsigned = cast("Callable[[Any], int]", np.uint64)

# Kernels allocate nothing, so they can do without Numba's runtime. Its reference counting costs
# more than the search itself when tuples of arrays are passed from function to function.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

# Compiling takes seconds, which a small shop should not wait for. So until they have visited this
# many operations in one search, about half a second's worth, kernels that are not in the cache run
# as plain Python. After so many more such searches, compiling would have been quicker.
_INTERPRETED_VISITS, _INTERPRETED_SEARCHES = 500_000, 20

# With NUMBA_DISABLE_JIT=1, every kernel is plain Python, where a debugger can follow it.
_IS_DISABLED = bool(numba.config.DISABLE_JIT)


class Kernel(Generic[P, R]):
    """A function that Python calls, compiled when it is first needed. It releases the GIL.

    Args:
        function: It may call only `inline` functions and routines.
        visits: For the function's arguments, about how many operations it will look at. Without
            this, it is never interpreted.
        has_side_constraints: Whether it is for shops with resources, batches or travel.
        **options: For Numba.

    Attributes:
        twin: The same function for those shops, if it serves both kinds. Calls are passed on to it.
        defined: Every kernel of the modules that have been imported.
    """

    defined: ClassVar[list["Kernel[..., Any]"]] = []
    _lock: ClassVar = threading.RLock()
    _allowance: ClassVar = _INTERPRETED_VISITS
    _reserve: ClassVar = _INTERPRETED_SEARCHES * _INTERPRETED_VISITS
    _expected: ClassVar[tuple["Kernel[..., Any]", ...]] = ()

    def __init__(
        self,
        function: Callable[P, R],
        visits: Callable[..., int] | None,
        has_side_constraints: bool = False,
        **options: Any,
    ) -> None:
        self._function, self._visits, self._options = function, visits, options
        self.name = f"{function.__module__}.{function.__name__}"
        self._has_side_constraints = has_side_constraints
        self.twin: Kernel[P, R] | None = None
        self._compiled: Callable[..., R] | None = None
        self.defined.append(self)

    @classmethod
    @contextmanager
    def expecting(cls, *kernels: "Kernel[..., Any]") -> Iterator[None]:
        """Enclose a search. If it must compile anything, these are first compiled together."""
        refill = min(cls._reserve, _INTERPRETED_VISITS - cls._allowance)
        cls._reserve, cls._allowance = cls._reserve - refill, cls._allowance + refill
        outer, cls._expected = cls._expected, kernels
        try:
            yield
        finally:
            cls._expected = outer

    @property
    def is_ready(self) -> bool:
        """Whether it can run at full speed without being compiled."""
        return self._compiled is not None or _IS_DISABLED or is_cached(self.name)

    def serving(self, owner: Any) -> "Kernel[P, R]":
        """Return itself or its twin, whichever suits a shop or a piece."""
        return self.twin if self.twin and owner.side is not None else self

    def __call__(self, *arguments: P.args, **_: P.kwargs) -> R:
        """Call it, with positional arguments. Only the time at full speed counts as search."""
        if (other := self.serving(arguments[0])) is not self:
            return other(*arguments, **_)
        if (compiled := self._compiled) is None:
            with SEARCH_TIME.paused(), self._lock:
                if not self.is_ready:
                    if self._visits and self._spend(self._visits(*arguments), arguments):
                        return cast("R", interpret(self._function, arguments))
                    if self._expected and not self._expected[0].is_ready:
                        compile_together(*self._expected)
                compiled = self.compile()
        return compiled(*arguments)

    def at_once(self, *arguments: P.args, **_: P.kwargs) -> R:
        """Call it without waiting for the compiler, however long that takes in plain Python."""
        if self.serving(arguments[0]).is_ready:
            return self(*arguments, **_)
        return cast("R", interpret(self._function, arguments))

    def bound(self, *arguments: P.args, **_: P.kwargs) -> Callable[[], R]:
        """Return a call with the same arguments each time, whose types are checked only once."""
        compiled: Any = self.serving(arguments[0]).compile()
        if not _IS_DISABLED:  # Working out the types of a shop's arrays takes most of a short call.
            compiled = compiled.get_overload(tuple(map(numba.typeof, arguments)))
        return partial(compiled, *arguments)

    def compile(self) -> Callable[..., R]:
        """Compile it into the cache, or load it from there."""
        with self._lock:
            self._compiled = self._compiled or self._load_or_compile()
            return self._compiled

    @classmethod
    def _spend(cls, visits: int, arguments: tuple[Any, ...]) -> bool:
        cls._allowance = max(0, cls._allowance - visits - size_of(arguments) // 5)
        return cls._allowance > 0

    def _load_or_compile(self) -> Callable[..., R]:
        if _IS_DISABLED:
            return lambda *arguments: interpret(self._function, arguments)
        with folder_for(self.name) as folder, in_bulk():
            former, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                compiler = numba.njit(nogil=True, cache=True, **_OPTIONS, **self._options)
                compiled = compiler(self._function)
            finally:
                numba.config.CACHE_DIR = former
            with suppress(OSError):  # A full disk only loses the copy for next time.
                compiled.compile(signature_of(self._function, self._has_side_constraints))
        compiled.disable_compile()
        return cast("Callable[..., R]", compiled)


def compile_together(*kernels: Kernel[..., Any]) -> None:
    """Compile some kernels from the first on, while a second process begins with the last."""
    missing = [each for each in kernels if not each.is_ready]
    with CALL_TIME.paused(), compiling_elsewhere([each.name for each in reversed(missing[1:])]):
        for each in missing:
            each.compile()


def kernel(
    visits: Callable[..., int] | None = None, *, twin: bool = False, **options: Any
) -> Callable[[Callable[P, R]], Kernel[P, R]]:
    """Make a function a `Kernel`. With a `twin`, its first argument may have `side`."""

    def make(function: Callable[P, R]) -> Kernel[P, R]:
        made = Kernel(function, visits, **options)
        if twin:
            made.twin = Kernel(function, visits, has_side_constraints=True, **options)
            made.twin.name += ".twin"
        return made

    return make


def inline(function: F) -> F:
    """Compile a function into the kernels that call it. From Python it stays a plain function."""
    register(function, lambda *_: function, is_inline=True)
    return function


def routine(function: F) -> F:
    """Do as `inline`, but keep one copy for all callers. That compiles faster if it is large."""
    register(function, lambda *_: function, is_inline=False)
    return function


def with_side_constraints(other: Callable[..., Any]) -> Callable[[F], F]:
    """Do as `inline`, but call another function where the first argument has `side`.

    The choice is made when compiling, so a shop without it pays nothing. That argument must be
    passed `by_reference`.
    """

    def choose_between(plain: F) -> F:
        @wraps(plain)
        def either(*arguments: Any) -> Any:
            return (plain if arguments[0].side is None else other)(*arguments)

        def choose(owner: Any, *_: Any) -> Callable[..., Any]:
            return plain if owner.members["side"] == numba.types.none else other

        register(either, choose, is_inline=True)
        return cast("F", either)

    return choose_between


class _Announce(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, compiling: Any) -> None:
        CALL_TIME.pause()
        ours = compiling.data["dispatcher"].py_func.__module__.startswith("fjsp.")
        if ours and not self.announced:
            self.announced = True
            logging.getLogger("fjsp").warning(
                "Compiling the search for this computer. This happens once for each kind of shop, "
                "takes up to half a minute, and does not count towards any time limit."
            )

    def on_end(self, _: object) -> None:
        CALL_TIME.resume()


event.register("numba:compile", _Announce())
