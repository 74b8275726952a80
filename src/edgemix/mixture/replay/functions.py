"""A user's own function, compiled so that replay's kernels can call it at its address."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError

# An exception cannot leave compiled code, so it becomes NaN. `blame` finds its message again.
_CALLER = """
def call({given}, parameters):
    try:
        return function({passed})
    except Exception:
        return nan
"""


class Call(NamedTuple):
    """A compiled function and its parameters' values. The address 0 stands for none."""

    address: int = 0
    parameters: Array = np.zeros(1)


def _call_at(typing_context: Any, address: Any, values: Any, parameters: Any) -> Any:
    """Call the C function at `address` with a tuple's floats and a pointer to `parameters`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[2])(context, builder, arguments[2]).data
        kind = ir.FunctionType(ir.DoubleType(), [*[ir.DoubleType()] * len(values), data.type])
        function = builder.inttoptr(arguments[0], kind.as_pointer())
        return builder.call(function, [*cgutils.unpack_tuple(builder, arguments[1]), data])

    floats = numba.types.UniTuple(numba.float64, len(values))
    return numba.float64(numba.int64, floats, parameters), generate


call_at: Any = intrinsic(_call_at)


class UserFunction:
    """A function of `arguments`, and of those of `optional` that it names.

    Its other arguments are parameters. They arrive in an array, so one compilation serves a grid.
    """

    def __init__(
        self, function: Any, role: str, arguments: Sequence[str], optional: Sequence[str] = ()
    ) -> None:
        self.function: Callable[..., float] = getattr(function, "py_func", function)
        self.name = getattr(self.function, "__name__", type(function).__name__)
        self.title, self._names = f"the {role} {self.name}", [*arguments, *optional]
        is_plain = inspect.isfunction(self.function)
        if not is_plain or self.function.__code__.co_argcount < len(arguments):
            raise EdgemixError(f"{self.title} must be a function of ({', '.join(arguments)})")
        given = list(inspect.signature(self.function).parameters.values())
        for own, name in zip(given, arguments, strict=False):  # They are passed by position.
            if own.name != name and (own.name in self._names or own.default is not own.empty):
                raise EdgemixError(
                    f"{self.title} has `{own.name}` where `{name}` belongs; its arguments must "
                    f"start with ({', '.join(arguments)})"
                )
        others = given[len(arguments) :]
        self._positional = len(arguments)
        self._optional = [own.name for own in others if own.name in optional]
        self.defaults: dict[str, Any] = {
            own.name: None if own.default is own.empty else own.default
            for own in others
            if own.name not in optional
            and (own.default in (own.empty, None) or isinstance(own.default, Real))
        }
        self._compiled = self._compile()

    def _compile(self) -> Any:
        passed = self._names[: self._positional] + [f"{name}={name}" for name in self._optional]
        passed += [f"{name}=parameters[{n}]" for n, name in enumerate(self.defaults)]
        floats = [numba.float64] * len(self._names)
        signature = numba.float64(*floats, numba.types.CPointer(numba.float64))
        function = numba.njit(error_model="numpy", boundscheck=True)(self.function)
        scope: dict[str, Any] = {"function": function, "nan": math.nan}
        exec(_CALLER.format(given=", ".join(self._names), passed=", ".join(passed)), scope)
        try:
            return numba.cfunc(signature, error_model="numpy")(scope["call"])
        except Exception as error:
            lines = (line for line in str(error).splitlines() if not line.startswith("Failed in"))
            cause = next((line.strip() for line in lines if line.strip()), type(error).__name__)
            raise EdgemixError(
                f"numba cannot compile {self.title}: {cause} (use only arithmetic, "
                "`if`, `math`, and helpers marked @numba.njit)"
            ) from error

    def call(self, parameters: Mapping[str, float]) -> Call:
        """As kernels take it. It is valid for as long as this object lives."""
        values = [parameters[name] for name in self.defaults]
        return Call(self._compiled.address, np.array([*values, 0], np.float64))

    def describe(self, values: Array, call: Call) -> str:
        """The arguments of one call, in words."""
        named = dict(zip(self._names[: self._positional], values, strict=False))
        named |= self._keywords(values, call)
        return ", ".join(f"{name}={value:.10g}" for name, value in named.items())

    def _keywords(self, values: Array, call: Call) -> dict[str, float]:
        optional = {name: values[self._names.index(name)] for name in self._optional}
        return optional | dict(zip(self.defaults, call.parameters, strict=False))

    def blame(self, values: Array, call: Call, wanted: str) -> EdgemixError:
        """The error for a call that gave no valid result."""
        try:
            with np.errstate(all="ignore"):
                given = self.function(*values[: self._positional], **self._keywords(values, call))
            fault = f"gives {given}"
        except Exception as error:
            fault = f"raises {error!r}"
        return EdgemixError(f"{self.title} {fault} for {self.describe(values, call)}; {wanted}")
