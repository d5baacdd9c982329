"""Systems with named components and any failure logic: formulas, compositions and fault trees."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from symrel.algebra.scalars import Scalar
from symrel.errors import InputError, shown
from symrel.shannon.circuit import Circuit
from symrel.systems.chances import Chances, read_chances
from symrel.systems.system import System
from symrel.systems.table import ComponentTable


@dataclass(frozen=True, repr=False)
class Structure(System):
    """A system given by a circuit. Users get one from `formula`, `on` or `read_mef`."""

    _circuit: Circuit
    _names: tuple[Hashable, ...]
    _label: str
    """What `str` shows."""
    _meaning: str
    _failing: tuple[Scalar | None, ...] = ()
    """Each component's own failure probability, or None. Empty if none has one."""
    _mission_time: Scalar | None = field(default=None, kw_only=True)
    """The time at which those hold, if they depend on one."""

    @property
    def components(self) -> Sequence[Hashable]:
        return self._names

    @property
    def q(self) -> dict[Hashable, Scalar]:
        """The failure probabilities that the system carries itself, as a fault tree does."""
        return {c: q for c, q in zip(self._names, self._failing, strict=False) if q is not None}

    def __str__(self) -> str:
        return self._label

    def __repr__(self) -> str:
        return f"<{shown(self, 200)}: {len(self._names)} components>"

    def describe(self) -> str:
        return self._meaning

    @property
    def _count(self) -> int:
        return len(self._names)

    def _fails(self, positions: Sequence[int]) -> bool:
        return self._circuit.run(positions)

    @property
    def _verdict_steps(self) -> float:
        return sum(20 + len(gate.inputs) for gate in self._circuit.gates)

    def _chances(self, p: object, q: object) -> Chances:
        """Names may be left out of a mapping or a table where the system has its own value."""
        if p is not None and q is not None:
            return read_chances(p, q, self._names)
        given, own = q if p is None else p, self.q
        if isinstance(given, ComponentTable):
            p, q = None, (given := self._by_name(given))
        if given is None and (own or not self._names):
            q = own
        elif isinstance(given, Mapping) and p is None:
            q = {**own, **given}
        elif isinstance(given, Mapping):
            p = {**{name: 1 - value for name, value in own.items()}, **given}
        return read_chances(p, q, self._names)

    def _by_name(self, table: ComponentTable) -> Mapping[Hashable, Scalar]:
        if table.names is None:
            raise InputError(f"the components of {shown(self)} have names, so the table needs them")
        components = {str(name): name for name in self._names}
        if strays := [name for name in table.names if name not in components]:
            near = [own for own in components if own.casefold() == strays[0].casefold()]
            known = ", ".join(map(shown, near or islice(components, 3)))
            raise InputError(
                f"the table names {shown(strays[0])}, which is not a component of {shown(self)}; "
                + (f"did you mean {known}?" if near else f"its components begin with {known}")
            )
        return {components[name]: q for name, q in zip(table.names, table.q, strict=True)}
