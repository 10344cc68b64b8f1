"""Follow the orbits for one chunk of a sweep. This is what a worker process runs."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pplib.errors import ModelError
from pplib.model import Model
from pplib.numeric import tangent
from pplib.numeric.coordinates import Mode, choose_modes
from pplib.numeric.ensemble import Columns, Ensemble
from pplib.numeric.log_formulas import rates_for_arrays
from pplib.numeric.maxima import Maxima
from pplib.numeric.progress import Report
from pplib.numeric.simulation import simulate
from pplib.values import Array

_EXPONENT_TOLERANCE = 1e-6  # far below the error that comes from stopping at t_end


@dataclass(frozen=True)
class Outcome:
    """What became of one value. Densities are logarithms."""

    maxima: list[Array] = field(default_factory=list)
    final: Array = field(default_factory=lambda: np.empty(0))
    exponent: float = np.nan
    failure: str | None = None


@dataclass(frozen=True)
class Sweep:
    """Everything about a sweep except its values."""

    model: Model
    parameter: str
    start: Array
    t_end: float
    transient: float
    tolerance: float
    exponent: bool

    def run(self, values: Array, report: Report = lambda fraction: None) -> list[Outcome]:
        """Return an outcome for each value."""
        # A species that starts at 0 has a logarithm a moment later, if it is ever born.
        begin = 1e-9 * self.t_end if self.model.nonnegative and not self.start.all() else 0.0
        outcomes: dict[int, Outcome] = {}
        groups: dict[tuple[Mode, ...], dict[int, Array]] = defaultdict(dict)
        for i, value in enumerate(values):
            try:
                row = self._state_at(begin, value)
            except ModelError as error:
                outcomes[i] = Outcome(failure=str(error))
                continue
            zeros = np.flatnonzero(row == -np.inf).tolist()
            modes = choose_modes(self.model.at({self.parameter: value}), zeros)
            groups[modes][i] = np.where(row == -np.inf, 0.0, row)
        with np.errstate(all="ignore"):
            for modes, rows in groups.items():
                u = np.transpose(list(rows.values()))
                found = self._follow(modes, values[list(rows)], u, begin, report)
                outcomes.update(zip(rows, found, strict=True))
        return [outcomes[i] for i in range(len(values))]

    def _state_at(self, t: float, value: float) -> Array:
        if t == 0:
            return np.log(self.start) if self.model.nonnegative else self.start
        model = self.model.at({self.parameter: value})
        orbit = simulate(model, self.start, t, points=2, max_step=t)
        if orbit.stopped:
            raise ModelError(orbit.stopped)
        return orbit._rows[:, -1]

    def _follow(
        self, modes: tuple[Mode, ...], values: Array, u: Array, begin: float, report: Report
    ) -> list[Outcome]:
        compiled = rates_for_arrays(self.model._equations, modes)

        def rates_of(columns: Columns) -> Callable[..., Any]:
            parameters = self._parameters(values[columns])
            return lambda t, u: compiled(t, *u, *parameters)

        work = self.t_end + (2 * (self.t_end - self.transient) if self.exponent else 0)
        orbits = self._ensemble(rates_of, u, begin, modes, self.tolerance)
        for step in orbits.steps_to(self.transient):
            report(step.t.min() / work)
        settled = orbits.u.copy()
        maxima = Maxima(orbits, 100 * self.tolerance)
        highs, low = [], settled.copy()
        for end in ((self.transient + self.t_end) / 2, self.t_end):
            highs.append(high := orbits.u.copy())
            for step in orbits.steps_to(end):
                maxima.watch(step)
                high[:, step.columns] = np.maximum(high[:, step.columns], step.after)
                low[:, step.columns] = np.minimum(low[:, step.columns], step.after)
                report(step.t.min() / work)
        exponents, lost = np.full(len(values), np.nan), {}
        if self.exponent:
            relative = tangent.persists(highs[0], highs[1], low)
            try:
                nearby = self._disturbed(modes, values, settled, relative, begin)
            except ModelError as error:
                lost = dict.fromkeys(range(len(values)), str(error))
            else:
                nearby.failures = lost = dict(orbits.failures)
                for step in nearby.steps_to(self.t_end):
                    report((self.t_end + 2 * (step.t.min() - self.transient)) / work)
                exponents = nearby.u[-1]
        return [
            Outcome(failure=orbits.failures[i])
            if i in orbits.failures
            else self._outcome(modes, peaks, orbits.u[:, i], low[:, i], exponents[i], lost.get(i))
            for i, peaks in enumerate(maxima.by_column())
        ]

    def _outcome(
        self,
        modes: tuple[Mode, ...],
        peaks: list[Array],
        final: Array,
        low: Array,
        exponent: float,
        lost: str | None,
    ) -> Outcome:
        for i, mode in enumerate(modes):
            if self.model.nonnegative and mode != "log":  # absent, or born later in the run
                if low[i] < -100 * self.tolerance:
                    return Outcome(failure=f"{self.model.names[i]} would fall below zero.")
                peaks[i], final[i] = (np.log(np.maximum(u[i], 0)) for u in (peaks, final))
        if lost:
            return Outcome(peaks, final, failure=f"Only the exponent is missing. {lost}")
        return Outcome(peaks, final, exponent)

    def _disturbed(
        self, modes: tuple[Mode, ...], values: Array, u: Array, relative: Array, begin: float
    ) -> Ensemble:
        """Return orbits that carry a unit disturbance, and in the last row its mean growth."""
        compiled, n = tangent.rates_and_tangent(self.model._equations, modes, "numpy"), len(modes)

        def rates_of(columns: Columns) -> Callable[..., Any]:
            constants = [*self._parameters(values[columns]), *relative[:, columns]]
            entries = np.empty((n + n * n, len(columns)))
            matrix = entries[n:].reshape(n, n, len(columns))

            def rates(t: Array, u: Array) -> list[Array]:
                for i, entry in enumerate(compiled(t, *u[:n], *constants)):
                    entries[i] = entry
                w = u[n:-1]
                change = (matrix * w).sum(axis=1)
                growth = (w * change).sum(axis=0) / (w * w).sum(axis=0)
                weighted = growth * tangent.weight(t, self.transient, self.t_end)
                return [*entries[:n], *(change - growth * w), weighted]

            return rates

        direction = np.tile(tangent.generic_directions(n)[:, :1], len(values))
        u = np.vstack([u, direction, np.zeros(len(values))])
        return self._ensemble(rates_of, u, max(begin, self.transient), modes, _EXPONENT_TOLERANCE)

    def _parameters(self, values: Array) -> list[Any]:
        pairs = zip(self.model.parameter_names, self.model._parameter_vector(), strict=True)
        return [values if name == self.parameter else np.float64(v) for name, v in pairs]

    def _ensemble(
        self, rates_of: Any, u: Array, t: float, modes: tuple[Mode, ...], tolerance: float
    ) -> Ensemble:
        extra = len(u) - len(modes)
        smallest = np.abs(self.start[self.start != 0]).min(initial=1.0)
        return Ensemble(
            rates_of,
            u,
            t,
            names=self.model.names,
            logs=[mode == "log" for mode in modes] + [False] * extra,
            tolerance=tolerance,
            floor=np.array([smallest] * len(modes) + [1.0] * extra)[:, None],
            max_step=self.t_end / (100 if self.model._equations.time is None else 2000),
        )
