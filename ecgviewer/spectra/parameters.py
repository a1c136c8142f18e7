"""Declared settings. Sliders, flags, validation and presets are all made from these."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ecgviewer.errors import EcgError

Value = float | int | str
Settings = dict[str, Any]
"""One method's values by keyword."""


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """One setting of a method: a number, or one of `choices`.

    `span` is the useful range, which a slider covers; `limits` is what is accepted at all.
    `bends` are `(share of the travel, value)` points that the slider passes on its way.
    `scope` names the method where two use the same keyword for values of their own.
    """

    name: str
    symbol: str
    help: str
    default: Value
    unit: str = ""
    span: tuple[float, float] = (0, 0)
    limits: tuple[float, float] = (1e-15, 1e15)
    log: bool = False
    choices: tuple[str, ...] = ()
    scope: str = ""
    bends: tuple[tuple[float, float], ...] = ()

    @property
    def key(self) -> str:
        """A name that is unique among all methods' parameters."""
        return f"{self.scope}.{self.name}" if self.scope else self.name

    @property
    def whole(self) -> bool:
        return isinstance(self.default, int)

    def text(self, value: Value) -> str:
        """Return `value` with its symbol and unit, as in "λ = 10/s"; a choice stands alone."""
        if isinstance(value, str):
            return value
        return f"{self.symbol} = {value:.6g} {self.unit}".strip().replace(" 1/s", "/s")

    def value_at(self, share: float) -> float:
        """Return the value that lies `share` (0 to 1) of the way along the slider."""
        shares, levels = self._travel()
        level = float(np.interp(share, shares, levels))
        return math.exp(level) if self.log else level

    def share_of(self, value: float) -> float:
        """Return where `value` lies along the slider, from 0 to 1."""
        shares, levels = self._travel()
        return float(np.interp(math.log(value) if self.log else value, levels, shares))

    def _travel(self) -> tuple[tuple[float, ...], list[float]]:
        shares, values = zip((0.0, self.span[0]), *self.bends, (1.0, self.span[1]), strict=True)
        return shares, [math.log(value) if self.log else value for value in values]

    def checked(self, value: object) -> Value:
        """Return `value` as this parameter's type, or raise `EcgError`."""
        if self.choices:
            if not isinstance(value, str) or value not in self.choices:
                options = ", ".join(self.choices)
                raise EcgError(f"{self.name} must be one of {options}, not {value!r}.")
            return value
        number = _as_float(value)
        low, high = self.limits
        if not low <= number <= high or (self.whole and not number.is_integer()):
            kind = "a whole number" if self.whole else "a number"
            shown = repr(value) if math.isnan(number) else f"{number:g}"
            raise EcgError(f"{self.name} must be {kind} from {low:g} to {high:g}, not {shown}.")
        return int(number) if self.whole else number


def _as_float(value: object) -> float:
    if getattr(value, "shape", None) == () and hasattr(value, "item"):
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.inf


HOP = Parameter(
    name="hop",
    symbol="hop",
    help="Samples from one column to the next.",
    default=1,
    limits=(1, 1e12),
)
M = Parameter(
    name="m",
    symbol="M",
    help="Number of frequencies; the top one is M·f₀.",
    default=100,
    span=(1, 200),
    limits=(1, 4096),
)
F0 = Parameter(
    name="f0",
    symbol="f₀",
    help="Step between frequencies, and the lowest one.",
    default=0.5,
    unit="Hz",
    span=(0.1, 5),
    limits=(1e-9, 1e9),
    log=True,
)
LAM = Parameter(
    name="lam",
    symbol="λ",
    help="Larger: sharper in time, broader in frequency.",
    default=10.0,
    unit="1/s",
    span=(0.1, 1000),
    limits=(1e-9, 1e9),
    log=True,
)
# The Kalman pictures fade as q/R falls from 1 to 0.0001, and are at half their strength near 0.003
# (FourierKS) and 0.07 (OscKS). Above 1 little changes, so that part gets little of the travel.
Q = Parameter(
    name="q",
    symbol="q",
    help="Process noise. Smaller dims the picture.",
    default=1.0,
    span=(1e-4, 100),
    bends=((0.6, 0.004), (0.85, 1.0)),
    log=True,
)
R = Parameter(
    name="r",
    symbol="R",
    help="Measurement noise. Larger dims the picture.",
    default=1.0,
    span=(0.01, 1e4),
    bends=((0.15, 1.0), (0.4, 250.0)),
    log=True,
)
LAM_GROWTH = Parameter(
    name="lam_growth",
    symbol="κ",
    help="Lets λ grow with frequency, as λ + κ·f.",
    default=0.0,
    span=(0, 5),
    limits=(0, 1e3),
)
Q_SLOPE = Parameter(
    name="q_slope",
    symbol="ν",
    help="Lets q fall with frequency, as q·(f₀/f)^ν.",
    default=0.0,
    span=(0, 2),
    limits=(-4, 8),
)
ESTIMATE = Parameter(
    name="estimate",
    symbol="Estimate",
    help="The filter sees only the past, the smoother all.",
    default="smoother",
    choices=("smoother", "filter"),
)


def rows_below_nyquist(f0: float, fs: float) -> int:
    """Return the largest M for which M·f0 stays below half of `fs`."""
    return math.ceil(fs / 2 / f0 * (1 - 1e-12)) - 1
