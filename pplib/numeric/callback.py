"""Reshape a compiled function into the form that `odeint` calls fastest.

A small model's arithmetic costs less than a wrapper to pass it its arguments, plus SciPy's
conversion of the list that it returns. A callback needs neither.
"""

import inspect
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pplib.numeric.compiled import FLOAT_ERRORS
from pplib.values import Array

Callback = Callable[[Array, float], Any]
Recovery = Callable[[Array, float, Exception], Any]

_TEMPLATE = """
def bind(_recover, _result, _slots, {parameters}):
    def callback(_state, {time}):
        [{state}] = _state.tolist()
        try:
{body}
        except _ERRORS as _error:
            return _recover(_state, {time}, _error)
        return _result
    return callback
"""


class Callbacks:
    """Makes callbacks from a function of the time, `size` coordinates, and the parameters.

    The function must be fresh from `compile_formulas`, whose code has none of a reader's text.
    """

    def __init__(self, function: Callable[..., list[float]], size: int) -> None:
        time, *names = inspect.signature(function).parameters
        _, *steps, last = inspect.getsource(function).rstrip().splitlines()
        slots = ", ".join(f"_slots[{i}]" for i in range(size))
        rates = last.strip().removeprefix("return [").removesuffix("]")
        source = _TEMPLATE.format(
            time=time,
            state=", ".join(names[:size]),
            parameters=", ".join(names[size:]),
            body=textwrap.indent("\n".join([*steps, f"    {slots} = {rates}"]), " " * 8),
        )
        namespace = {**function.__globals__, "_ERRORS": FLOAT_ERRORS}
        exec(compile(source, "<callback>", "exec"), namespace)
        self._bind, self._size = namespace["bind"], size

    def at(self, parameters: Sequence[float], recover: Recovery) -> Callback:
        """Return a function of ``(state, t)``. Each call overwrites the array from the last.

        Where the arithmetic raises an error, it returns ``recover(state, t, error)``.
        """
        result = np.empty(self._size)
        return self._bind(recover, result, result.data, *parameters)
