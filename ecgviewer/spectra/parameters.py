"""Declared settings. Sliders, flags, validation and presets are all made from these."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ecgviewer.errors import EcgError

Value = float | int | str
Settings = dict[str, Any]
"""One method's values by keyword."""


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """One setting of a method: a number, or one of `choices`.

    `span` is the useful range, which a slider covers; `limits` is what is accepted at all.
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

    @property
    def key(self) -> str:
        """A name that is unique among all methods' parameters."""
        return f"{self.scope}.{self.name}" if self.scope else self.name

    @property
    def whole(self) -> bool:
        return isinstance(self.default, int)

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
Q = Parameter(
    name="q",
    symbol="q",
    help="Process noise. Larger follows the signal closer.",
    default=1.0,
    span=(1e-3, 1e3),
    log=True,
)
R = Parameter(
    name="r",
    symbol="R",
    help="Measurement noise. Larger smooths more.",
    default=1.0,
    span=(1e-3, 1e3),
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
