"""The panels that an explorer can show. Any function of ``(ax, scene)`` can be one too."""

from pplib.teaching.scene import Scene
from pplib.teaching.views.base import Layers, View
from pplib.teaching.views.linear import Eigenvalues, LinearFlow, TraceDeterminant
from pplib.teaching.views.phase import CloseUp, LateOrbit, Phase, Portrait
from pplib.teaching.views.places import OnDiagram, OnMap, OnPeakMap, OnPlot
from pplib.teaching.views.series import Along, TimeSeries

__all__ = [
    "Along",
    "CloseUp",
    "Eigenvalues",
    "LateOrbit",
    "Layers",
    "LinearFlow",
    "OnDiagram",
    "OnMap",
    "OnPeakMap",
    "OnPlot",
    "Phase",
    "Portrait",
    "Scene",
    "TimeSeries",
    "TraceDeterminant",
    "View",
]
