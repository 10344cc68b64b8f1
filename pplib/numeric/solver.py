"""Drive SciPy's solvers, and find out why when they cannot go on."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import LSODA, Radau, odeint

from pplib.formatting import listed, number
from pplib.numeric.callback import Callback
from pplib.numeric.coordinates import LARGEST_LOG, Mode
from pplib.values import Array

_FEW_STEPS, _MANY_STEPS = 500, 200_000  # between two outputs
_CAREFUL_STEPS = 3000
_RESCUES = 20


@dataclass(frozen=True)
class Solver:
    """A right-hand side in chosen coordinates, and the accuracy wanted."""

    rates: Callback
    names: Sequence[str]
    modes: Sequence[Mode]
    relative: Array
    absolute: Array
    max_step: float

    def run(self, start: Array, times: Array) -> tuple[Array, Array, str | None]:
        """Return the times reached, the coordinates at each, and why the run ended early."""
        rows, done = [start[None]], 0
        for _ in range(_RESCUES):
            rows.append(self._quickly(rows[-1][-1], times[done:]))
            done += len(rows[-1]) - 1
            if done < len(times) - 1:
                time, row, stopped = self._carefully(rows[-1][-1], times[done], times[done + 1])
                if stopped:
                    break
                done += 1
                rows.append(np.array([rows[-1][-1], row]))
            if done == len(times) - 1:
                return times, _joined(rows), None
        else:
            return times[: done + 1], _joined(rows), _too_hard(times[done])
        if time == times[done]:
            return times[: done + 1], _joined(rows), stopped
        return np.append(times[: done + 1], time), np.vstack([_joined(rows), row]), stopped

    def _quickly(self, start: Array, times: Array, steps: int = _FEW_STEPS) -> Array:
        """Use LSODA, which switches to a stiff method when needed. Keep only its sound rows."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # its failures are read from the report instead
            rows, report = odeint(
                self.rates,
                start,
                times,
                rtol=self.relative,
                atol=self.absolute,
                hmax=self.max_step if np.isfinite(self.max_step) else 0.0,
                mxstep=steps + int((times[1] - times[0]) / self.max_step),
                full_output=True,
            )
        sound = (report["tcur"] >= times[1:]) & ~self._too_large(rows[1:]).any(axis=1)
        if sound.all():
            return rows
        last = int(np.argmin(sound))
        # More steps help if the outputs are far apart, but not if it is stuck at a singularity.
        if steps < _MANY_STEPS and report["hu"][last] * _MANY_STEPS > times[last + 1] - times[last]:
            return _joined([rows[: last + 1], self._quickly(rows[last], times[last:], _MANY_STEPS)])
        return rows[: last + 1]

    def _carefully(self, start: Array, begin: float, end: float) -> tuple[float, Array, str | None]:
        """Cross one interval with Radau's method, which backs away from a singularity."""
        time, row, step = begin, start, end - begin
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            try:
                time, row, first_step = self._approach(start, begin, end)
                step = first_step or step
                solver = Radau(
                    self._slope,
                    time,
                    row,
                    end,
                    first_step=first_step,
                    rtol=max(self.relative.max(), 1e-9),
                    atol=self.absolute * 100,
                    max_step=self.max_step,
                )
                for _ in range(_CAREFUL_STEPS):
                    solver.step()
                    if solver.status == "failed" or self._too_large(solver.y).any():
                        break
                    time, row, step = solver.t, solver.y, solver.step_size
                    if solver.status == "finished":
                        return time, row, None
                    # A stiff outbreak can look like blow-up until the steps are this short.
                    if step < 1e-12 * time and self._runaway(time, row, step):
                        break
                else:
                    runaway = self._runaway(time, row, step) if step < 1e-10 * time else None
                    return time, row, runaway or _too_hard(time)
            except ValueError:  # the Jacobian has a NaN in it
                pass
        undefined = f"The equations are singular or undefined just after t = {number(time, 5)}."
        return time, row, self._runaway(time, row, step) or undefined

    def _approach(
        self, start: Array, begin: float, end: float
    ) -> tuple[float, Array, float | None]:
        """Return the time, place and step just short of a runaway, or else the beginning.

        LSODA gets there many times faster than Radau's method, which has the last word.
        """
        solver = LSODA(
            self._slope,
            begin,
            start,
            end,
            rtol=self.relative,
            atol=self.absolute,
            max_step=self.max_step,
        )
        for _ in range(_CAREFUL_STEPS):
            solver.step()
            if solver.status != "running":
                break
            if solver.step_size < 3e-13 * solver.t:
                sound = solver.step_size > 0 and not self._too_large(solver.y).any()
                if sound and self._runaway(solver.t, solver.y, solver.step_size):
                    return solver.t, solver.y, min(solver.step_size, end - solver.t)
                break
        return begin, start, None

    def _slope(self, time: float, row: Array) -> Array:
        """Copy the rates, for a caller that keeps them."""
        return np.array(self.rates(row, time))

    def _too_large(self, rows: Array) -> NDArray[np.bool_]:
        limits = [LARGEST_LOG if mode == "log" else 1e300 for mode in self.modes]
        plain = np.array(self.modes) != "log"
        return ~np.isfinite(rows) | (np.where(plain, np.abs(rows), rows) > limits)

    def _runaway(self, time: float, row: Array, step: float) -> str | None:
        """Name the variables that are heading for zero or infinity in no time at all."""
        rising, falling = [], []
        for name, mode, u, rate in zip(
            self.names, self.modes, row.tolist(), self._slope(time, row).tolist(), strict=True
        ):
            growth = rate if mode == "log" else rate / u if u else 0.0
            huge = u > 230 if mode == "log" else abs(u) > 1e100
            # Still changing by a fair part of itself in each step, however short the steps get.
            racing = abs(growth) * step > 2e-4 and step < 1e-7 * time
            if huge or (racing and growth > 0):
                rising.append(name)
            elif racing and mode == "log":
                falling.append(name)
        when = f"at t = {number(time, 5)}"
        if rising:
            return f"{listed(rising)} grew too large to follow {when}."
        return f"{listed(falling)} reached zero {when}." if falling else None


def _joined(pieces: list[Array]) -> Array:
    return np.vstack([pieces[0], *(piece[1:] for piece in pieces[1:])])


def _too_hard(time: float) -> str:
    return f"The solution changes too fast to follow after t = {number(time, 5)}. Try more points."
