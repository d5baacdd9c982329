"""Laws of a component's lifetime, and of its time in repair."""

from dataclasses import dataclass
from typing import TypeAlias

from gmpy2 import mpq

from symrel.algebra.scalars import Scalar, read_scalar
from symrel.errors import InputError, shown


@dataclass(frozen=True)
class Exponential:
    """A constant failure rate: the component survives time t with probability exp(-rate t)."""

    rate: Scalar

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", read_amount(self.rate, "rate"))

    def __repr__(self) -> str:
        return _text(self)

    def _rate_and_shape(self) -> tuple[Scalar, Scalar]:
        return self.rate, mpq(1)


@dataclass(frozen=True)
class Weibull:
    """The component survives time t with probability exp(-(t/scale)**shape).

    Shape 2 is the Rayleigh law, with scale = sigma * sqrt(2).
    """

    shape: Scalar
    scale: Scalar

    def __post_init__(self) -> None:
        for name in ("shape", "scale"):
            object.__setattr__(self, name, _read_positive(getattr(self, name), name))

    def __repr__(self) -> str:
        return _text(self)

    def _rate_and_shape(self) -> tuple[Scalar, Scalar]:
        return 1 / self.scale, self.shape


@dataclass(frozen=True)
class Lognormal:
    """The logarithm of the time is normal, with mean `mu` and standard deviation `sigma`."""

    mu: Scalar
    sigma: Scalar

    def __post_init__(self) -> None:
        object.__setattr__(self, "mu", read_scalar(self.mu, "mu"))
        object.__setattr__(self, "sigma", _read_positive(self.sigma, "sigma"))

    def __repr__(self) -> str:
        return _text(self)


Law: TypeAlias = Exponential | Weibull | Lognormal


def read_amount(value: object, what: str) -> Scalar:
    """A number or an expression that is not known to be negative."""
    amount = read_scalar(value, what)
    if amount < 0 if type(amount) is mpq else (amount.is_negative or amount.is_real is False):
        raise InputError(f"{what} must be 0 or more, not {shown(value)}")
    return amount


def _read_positive(value: object, what: str) -> Scalar:
    if (amount := read_amount(value, what)) == 0:
        raise InputError(f"{what} must be positive, not 0")
    return amount


def _text(law: Law) -> str:
    values = ", ".join(f"{name}={amount_text(value)}" for name, value in vars(law).items())
    return f"{type(law).__name__}({values})"


def amount_text(amount: Scalar) -> str:
    """A parameter as a short decimal if one is exactly it, and otherwise in full."""
    if type(amount) is mpq and 1e-300 < abs(amount) < 1e300:
        short = f"{float(amount):.15g}"
        if mpq(short.replace("+", "")) == amount:
            return short
    return str(amount)
