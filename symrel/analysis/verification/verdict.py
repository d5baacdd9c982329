"""The result of a verification."""

import math
from dataclasses import dataclass, field
from typing import Any

from symrel.algebra.enclosure import Enclosure


@dataclass(frozen=True, repr=False, kw_only=True)
class Verdict:
    """What `verify` has proven about a claim. It is true when the claim is `ok`."""

    ok: bool
    """Whether the claim is within `rtol`, or right to its printed digits."""
    claimed: str
    """The claim as it prints."""
    of: str
    """What is claimed: "reliability" or "unreliability"."""
    rtol: float | None
    """The tolerance, or None if the claim was judged to its printed digits."""
    value: Enclosure
    """The true value."""
    rounded: float | None
    """The double nearest to the true value; None if the budget cannot tell which it is."""
    relative_error: float
    """|claim - value| / value, to within its own last bit. It is 0 only for an exact claim."""
    correct_digits: int | float
    """The greatest d with a relative error of at most 10**-d, or 0; inf for an exact claim."""
    ulps: int | None
    """For a finite float, how many steps of its own format it is from the correctly rounded one."""
    convention: str | None
    """The mix-up under which a failed claim would pass, such as "R for U" or "p for q"."""
    notes: tuple[str, ...]
    """What explains the verdict, in words."""
    sharp: bool
    """False if the budget allowed only bounds: `relative_error` from above, and so
    `correct_digits` from below."""
    _error_text: str = field(compare=False)
    """The relative error, which may be outside the range of floats."""

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return f"<Verdict: {self._summary()}>"

    def __str__(self) -> str:
        return "\n".join([f"{self._outcome()}: {self._finding()}.", *self._table(), *self.notes])

    def _table(self) -> list[str]:
        rows = {
            "claimed": self.claimed,
            "true value": self.value,
            "nearest double": self.rounded,
            "relative error": self._error(),
            "correct digits": self._digits(),
            "ulps": self.ulps,
        }
        return [f"{name:16}{value}" for name, value in rows.items() if value is not None]

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _outcome(self) -> str:
        return "OK" if self.ok else "FAILED"

    def _finding(self) -> str:
        test = "right to its printed digits" if self.rtol is None else f"within rtol {self.rtol:g}"
        return f"the claimed {self.of} is {'' if self.ok else 'not '}{test}"

    def _error(self) -> str:
        return self._error_text if self.sharp else f"at most {self._error_text}"

    def _digits(self) -> str:
        if self.correct_digits == math.inf:
            return "all"
        bound = self.correct_digits and not self.sharp
        return f"{'at least ' if bound else ''}{self.correct_digits}"

    def _summary(self) -> str:
        mix_up = f"; it matches {self.convention}" if self.convention else ""
        return (
            f"{self._outcome()}, {self.claimed} for the {self.of} {self.value}, "
            f"relative error {self._error()}{mix_up}"
        )
