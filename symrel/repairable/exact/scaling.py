"""One symbol fewer, by choosing the unit of time.

If the rates are homogeneous, as l, c l and m are in l and m, one symbol can be 1 during the work,
and its powers in the answer follow from the others'. FLINT's gcds are then far quicker.
"""

from operator import mul
from typing import NamedTuple

from flint import fmpz_mat

from symrel.algebra.rings import Element


class Scaling(NamedTuple):
    """Weights of the variables under which all terms of all rates have one `degree`."""

    weights: list[int]
    degree: int

    @classmethod
    def of(cls, rates: list[Element]) -> "Scaling | None":
        """A scaling of these polynomials in which some variable has weight 1, if one is found."""
        equations = [[*powers, -1] for rate in rates for powers in rate.monoms()]
        solutions, count = fmpz_mat(equations).nullspace()
        for *weights, degree in solutions.transpose().tolist()[:count]:
            least = min(filter(None, weights), key=abs)
            if all(weight % least == 0 for weight in weights):
                return cls([int(weight // least) for weight in weights], int(degree // least))
        return None

    def dropped(self, element: Element) -> Element:
        """The polynomial with the first variable of weight 1 set to 1."""
        return element.subs({self.weights.index(1): 1})

    def restored(self, top: Element, bottom: Element, is_rate: bool) -> list[Element]:
        """The fraction with that variable back, so that it is a rate or else a pure number."""
        place, parts = self.weights.index(1), []
        for element, degree in ((top, self.degree * is_rate), (bottom, 0)):
            parts.append(
                [
                    (degree - sum(map(mul, self.weights, powers)), powers, coefficient)
                    for powers, coefficient in element.terms()
                ]
            )
        lowest = min(own for part in parts for own, _, _ in part)
        return [
            top.context().from_dict(
                {(*p[:place], own - lowest, *p[place + 1 :]): c for own, p, c in part}
            )
            for part in parts
        ]
