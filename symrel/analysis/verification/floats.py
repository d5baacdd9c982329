"""Binary floating-point formats, in exact arithmetic."""

from typing import Any, NamedTuple

from gmpy2 import mpq

from symrel.algebra.numbers import Rational


class Format(NamedTuple):
    """Floats of `bits` significant bits, of which the least positive one is 2**`least`.

    They are ranked in order of size: 0 has rank 0, and the least positive one rank 1.
    """

    name: str
    bits: int
    least: int

    @property
    def least_normal(self) -> Rational:
        """Below this the floats have fewer bits."""
        return mpq(2) ** (self.least + self.bits - 1)

    def rank(self, number: Rational) -> int:
        """The rank of the float nearest to `number`; of two, the even one."""
        if number <= 0:
            return -self.rank(-number) if number else 0
        leading = number.numerator.bit_length() - number.denominator.bit_length()
        leading -= number < mpq(2) ** leading
        last = max(leading + 1 - self.bits, self.least)
        return int(((last - self.least) << (self.bits - 1)) + round(number / mpq(2) ** last))

    def at(self, rank: int) -> Rational:
        """The float that has this rank, which is not negative."""
        binade = max((rank >> (self.bits - 1)) - 1, 0)
        return (rank - (binade << (self.bits - 1))) * mpq(2) ** (self.least + binade)

    def nearest(self, number: Rational) -> Rational:
        """The float nearest to a number that is not negative."""
        return self.at(self.rank(number))


DOUBLE = Format("double", 53, -1074)


def format_of(value: Any) -> Format | None:
    """The format of a Python float, or of a NumPy float or an array of them."""
    if isinstance(value, float):
        return DOUBLE
    if getattr(getattr(value, "dtype", None), "kind", None) != "f":
        return None
    import numpy

    info = numpy.finfo(value.dtype)
    found = Format(value.dtype.type.__name__, info.nmant + 1, info.minexp - info.nmant)
    return DOUBLE if found[1:] == DOUBLE[1:] else found
