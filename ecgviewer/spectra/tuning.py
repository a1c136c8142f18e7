"""One value for every parameter of every method: what the sliders and a preset hold."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from ecgviewer.errors import EcgError
from ecgviewer.spectra.methods import METHODS, limit_notes, limit_settings
from ecgviewer.spectra.parameters import Settings

PARAMETERS = {p.key: p for method in METHODS.values() for p in method.parameters}


class Tuning(Mapping[str, Any]):
    """A frozen mapping from `Parameter.key` to a checked value; what is not given is default."""

    def __init__(self, values: Mapping[str, object] | None = None) -> None:
        self._values = {key: parameter.default for key, parameter in PARAMETERS.items()}
        self._limited: dict[tuple[str, float], tuple[Settings, dict[str, str]]] = {}
        self._take(values or {})

    def _take(self, values: Mapping[str, object]) -> None:
        for key, value in values.items():
            if key not in PARAMETERS:
                raise EcgError(f"There is no setting {key!r}.")
            self._values[key] = PARAMETERS[key].checked(value)

    @classmethod
    def salvaged(cls, values: Mapping[str, object]) -> "Tuning":
        """Take what is valid of stored `values`, and the defaults for the rest."""
        tuning = cls()
        for key, value in values.items():
            with suppress(EcgError):
                tuning = tuning.changed({key: value})
        return tuning

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tuning) and self._values == other._values

    def __hash__(self) -> int:
        return hash(tuple(self._values.values()))

    def __repr__(self) -> str:
        return f"Tuning({self._values})"

    def changed(self, values: Mapping[str, object]) -> "Tuning":
        tuning = Tuning()
        tuning._values.update(self._values)
        tuning._take(values)
        return tuning

    def settings(self, method: str, fs: float) -> Settings:
        """Return the keyword arguments of `spectrogram`, limited to what makes sense at `fs` Hz."""
        return dict(self._limit(method, fs)[0])

    def notes(self, fs: float) -> list[str]:
        """Return a sentence for each value that is limited at `fs` Hz."""
        notes = (
            note
            for name, method in METHODS.items()
            for note in limit_notes(method, *self._limit(name, fs))
        )
        return list(dict.fromkeys(notes))

    def contrast(self, other: "Tuning", method: str) -> str:
        """Name the values of one method that differ from `other`'s, as in "λ = 10, M = 50"."""
        return ", ".join(
            self[p.key] if p.choices else f"{p.symbol} = {self[p.key]:.4g}"
            for p in METHODS[method].parameters
            if self[p.key] != other[p.key]
        )

    def wanted(self, method: str) -> Settings:
        """Return one method's values by keyword, not yet limited."""
        return {p.name: self[p.key] for p in METHODS[method].parameters}

    def _limit(self, method: str, fs: float) -> tuple[Settings, dict[str, str]]:
        if (method, fs) not in self._limited:  # each step of a drag asks dozens of times
            self._limited[method, fs] = limit_settings(self.wanted(method), fs)
        return self._limited[method, fs]


TONES_TUNING = Tuning(
    {
        "lam": 0.01,
        "q": 0.01,
        "r": 0.01,
        "q_b": 1e-7,
        "f0": 0.01,
        "m": 50,
        "stft.window": 35.0,
        "burg.window": 35.0,
        "order": 40,
    }
)
"""For the test signal of eq. 25. λ, f₀, M and the windows are those of the paper's Fig. 2."""
