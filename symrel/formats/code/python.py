"""The forms in Python. A function needs only the standard library, and holds its own tables."""

import builtins
import keyword
from collections.abc import Iterable, Iterator

from symrel.formats.code.forms import MOST_STEPS, Cascade, Diagram, Function, Machine, Sum, other
from symrel.formats.code.layout import COLUMNS, filled, folded, looked_up, repeated

LANGUAGE = "Python"
REFUSAL = "raises ValueError"


def is_reserved(name: str) -> bool:
    """Whether a function of this name would not parse, or would hide what it needs."""
    return keyword.iskeyword(name) or name in vars(builtins) or name.startswith("__")


def source(name: str, function: Function, comment: list[str]) -> str:
    """The whole function. Its comment is a docstring, as a # line could declare an encoding."""
    x, form = function.variable or "", function.form
    arguments = ["n"] * function.takes_n
    arguments += [x + "s" * function.each] * bool(x)
    match form:
        case Sum():
            body = _sum(form, x)
        case Diagram():
            body = _diagram(form, x)
        case Machine():
            body = _machine(form, x, function.each)
        case Cascade():
            body = _cascade(form, x)
    text = "\n".join(comment).replace("\\", "\\\\").replace('"', '\\"')
    lines = "\n".join([f'"""{text}\n"""', *body]).split("\n")
    indented = (f"    {line}".rstrip() for line in lines)
    return "\n".join([f"def {name}({', '.join(arguments)}):", *indented, ""])


def _table(name: str, items: Iterable[object], brackets: str = "()") -> str:
    return f"{name} = {brackets[0]}\n{filled(items, 4)}\n{brackets[1]}"


def _probability(x: str, given: str) -> str:
    return f"""\
{x} = float({given})
if not 0.0 <= {x} <= 1.0:
    raise ValueError("{x} must lie in [0, 1]")
{other(x)} = 1.0 - {x}"""


def _inside(code: str) -> str:
    return "    " + code.replace("\n", "\n    ")


def _length(x: str, count: object) -> str:
    return f"""\
if len({x}s) != {count}:
    raise ValueError("{x}s must hold one probability for each of the {count} components")"""


def _index(least: int, greatest: int) -> str:
    return f"""\
if not {least} <= n <= {greatest} or n != int(n):
    raise ValueError("n must be a whole number from {least} to {greatest}")
n = int(n)"""


def _sum(form: Sum, x: str) -> Iterator[str]:
    if form.is_short:
        yield _probability(x, x)
        result = form.expression(x, repeated)
    else:
        yield "from math import frexp, ldexp\n"
        yield f"# Entry j is (m, e): the weight of {x}^j {other(x)}^({form.degree} - j) is m 2^e."
        yield _table("weights", form.scaled())
        yield _probability(x, x)
        yield f"""\
# Exponents are carried apart, so that no value on the way overflows or underflows.
(q, q_shift), (p, p_shift) = frexp(q), frexp(p)
total, total_shift, power, power_shift = 0.0, 0, 1.0, 0
for weight, shift in weights:
    total, total_shift = total * {other(x)}, total_shift + {other(x)}_shift
    term, shift = weight * power, shift + power_shift
    if term and (not total or shift > total_shift):
        total, total_shift = ldexp(total, total_shift - shift), shift
    total, shift = frexp(total + ldexp(term, shift - total_shift))
    total_shift += shift
    power, shift = frexp(power * {x})
    power_shift += shift + {x}_shift"""
        result = "-" * (form.sign < 0) + "ldexp(total, total_shift)"
    result = f"min({result}, 1.0)" if form.is_probability else result
    yield f"return {result}" if len(result) < COLUMNS - 8 else f"return (\n{folded(result, 4)}\n)"


def _machine(form: Machine, x: str, each: bool) -> Iterator[str]:
    yield "# For each state, the next one if the component works and if it fails."
    layers = (f"    (\n{filled(layer)}\n    )," for layer in form.moves)
    yield "\n".join(["moves = (", *layers, ")"])
    yield "# For each state, the probability sought, given that the components so far led there."
    yield _table("value", form.ends)
    if form.count is None:
        yield _index(0, form.longest)
    if not each:
        yield _probability(x, x)
    if form.skipped:
        yield f"if n == 0:\n    return {form.empty}"
    if each:
        yield _length(x, form.components)
    yield f"for i in reversed(range({form.components})):"
    if each:
        yield _inside(_probability(x, f"{x}s[i]"))
    layer = "0" if len(form.moves) == 1 else f"i % {len(form.moves)}"
    yield f"    value = [p * value[works] + q * value[fails] for works, fails in moves[{layer}]]"
    yield "return min(value[0], 1.0)"


def _diagram(form: Diagram, x: str) -> Iterator[str]:
    yield _table("nodes", form.rows)
    yield _length(x, form.count)
    yield f"""\
v = [0.0, 1.0]
for i in range({form.count}):
{_inside(_probability(x, f"{x}s[i]"))}
    v += [p, q]
for works, if_works, fails, if_fails in nodes:
    v.append(v[works] * v[if_works] + v[fails] * v[if_fails])
return min(v[-1], 1.0)"""


def _cascade(form: Cascade, x: str) -> Iterator[str]:
    yield _index(form.start, form.start + MOST_STEPS)
    if x:
        yield _probability(x, x)
    if form.degree > 1:
        yield f"""\
q_to, p_to = [1.0], [1.0]
for _ in range({form.degree}):
    q_to.append(q_to[-1] * q)
    p_to.append(p_to[-1] * p)"""
    for name in ("early", "coefficients", "history"):
        yield _table(name, (own.expression(x, looked_up) for own in getattr(form, name)), "[]")
    steady = form.start + len(form.early)
    yield f"""\
if n < {steady}:
    return early[{f"n - {form.start}" if form.start else "n"}]
for _ in range({steady}, n + 1):
    value, first = 0.0, 0
    for stop in {list(form.stops)}:  # Each recurrence adds its new term to that of the next.
        for j in range(first, stop):
            value += coefficients[j] * history[j]
        history[first:stop] = [value, *history[first : stop - 1]]
        first = stop
return {"-" * (form.sign < 0)}value"""
