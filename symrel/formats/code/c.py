"""The forms in C99. A function needs only the standard library, and may run in many threads."""

import re
from collections.abc import Iterable, Iterator
from textwrap import indent

from symrel.formats.code.forms import MOST_STEPS, Cascade, Diagram, Function, Machine, Sum, other
from symrel.formats.code.layout import filled, folded, looked_up, repeated

LANGUAGE = "C"
REFUSAL = "gives NAN"

_STACK_DOUBLES = 4096
# The keywords up to C23, and the names of the two headers and of functions that compilers build in.
_RESERVED = re.compile(
    r"""_.*|.*_t|(FP|MATH|M|EXIT)_[A-Z0-9_]+|HUGE_VAL[FL]?|INFINITY|NAN|NULL|RAND_MAX|MB_CUR_MAX
    |alignas|alignof|asm|auto|bool|break|case|char|const|constexpr|continue|default|do|double|else
    |enum|extern|false|float|for|goto|if|inline|int|long|main|nullptr|register|restrict|return|short
    |signed|sizeof|static|static_assert|struct|switch|thread_local|true|typedef|typeof|union
    |unsigned|void|volatile|while|linux|unix
    |(c?(a?(sin|cos|tan)h?|exp|log|pow|sqrt)|atan2|cbrt|ceil|c(abs|arg|imag|onj|proj|real)|copysign
      |erfc?|exp(2|10|m1)|f(abs|dim|loor|ma|max|min|mod|rexp)|[lt]?gamma|hypot|ilogb|[jy][01n]|ldexp
      |l{0,2}(rint|round)|log(10|1p|2|b)|modf|nan|nearbyint|next(after|toward)|rem(ainder|quo)
      |scalbl?n|trunc)[fl]?
    |fpclassify|is(finite|inf|nan|normal|unordered|(greater|less)(equal)?|lessgreater)|signbit
    |math_errhandling|abort|l{0,2}(abs|div)|atexit|ato(f|i|l|ll)|bsearch|(c|m|re)alloc|exit|free
    |getenv|index|qsort|s?rand(om)?|system|v?(f|s|sn)?(printf|scanf)|f?put(c|s|char)|fwrite
    |mem(chr|cmp|cpy|move|set)|str(n?(cat|cmp|cpy)|len|r?chr|str|to(d|f|ld|u?ll?))""",
    re.VERBOSE,
)


def is_reserved(name: str) -> bool:
    """Whether a function of this name would clash with the language or its library."""
    return _RESERVED.fullmatch(name) is not None


def source(name: str, function: Function, comment: list[str]) -> str:
    """A whole translation unit."""
    x, form = function.variable or "", function.form
    arguments = ["long long n"] * function.takes_n
    arguments += [f"const double {x}s[]" if function.each else f"double {x}"] * bool(x)
    match form:
        case Sum():
            body = _sum(form, x)
        case Diagram():
            body = _diagram(form, x)
        case Machine():
            body = _machine(form, x, function.each)
        case Cascade():
            body = _cascade(form, x)
    code = indent("\n".join(body), "    ")
    headers = ["#include <math.h>", *["#include <stdlib.h>"] * ("malloc" in code)]
    head = f"double {name}({', '.join(arguments)})"
    return "\n".join([*headers, "", "/*", *map(_commented, comment), " */", head, "{", code, "}\n"])


def _commented(line: str) -> str:
    """Nothing here may end the comment, open another, form a trigraph or join two lines."""
    line = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", line).rstrip()
    return f" * {line}{' .' * line.endswith(chr(92))}".rstrip()


def _table(declaration: str, items: Iterable[object]) -> str:
    rows = (str(item).replace("(", "{").replace(")", "}") for item in items)
    return f"static const {declaration} = {{\n{filled(rows, 4)}\n}};"


def _check(given: str) -> str:
    return f"if (!({given} >= 0.0 && {given} <= 1.0)) return NAN;"


def _check_all(x: str, count: object) -> str:
    return f"for (long long i = 0; i < {count}; i++)\n    {_check(f'{x}s[i]')}"


def _complement(x: str) -> str:
    return f"{_check(x)}\ndouble {other(x)} = 1.0 - {x};"


def _with_room(size: int, code: str, result: str) -> str:
    """`code`, with an array v to work in. A large one would overflow a small stack."""
    on_stack = size <= _STACK_DOUBLES
    take = f"double *v = malloc({size} * sizeof *v);\nif (!v) return NAN;"
    lines = [f"double v[{size}] = {{0.0}};" if on_stack else take, code]
    lines += [f"double result = {result};", *["free(v);"] * (not on_stack)]
    return "\n".join([*lines, "return result < 1.0 ? result : 1.0;"])


def _sum(form: Sum, x: str) -> Iterator[str]:
    y = other(x)
    if form.is_short:
        result = form.expression(x, repeated)
        yield _complement(x) if y in result else _check(x)
    else:
        yield f"/* Entry j is {{m, e}}: the weight of {x}^j {y}^({form.degree} - j) is m 2^e. */"
        yield _table("struct { double m; int e; } weights[]", form.scaled())
        yield _complement(x)
        yield f"""\
/* Exponents are carried apart, so that no value on the way overflows or underflows. */
int q_shift, p_shift, total_shift = 0, power_shift = 0;
double total = 0.0, power = 1.0;
q = frexp(q, &q_shift);
p = frexp(p, &p_shift);
for (int j = 0; j <= {form.degree}; j++) {{
    double term = weights[j].m * power;
    int shift = weights[j].e + power_shift;
    total *= {y};
    total_shift += {y}_shift;
    if (term > 0.0 && (total <= 0.0 || shift > total_shift)) {{
        total = ldexp(total, total_shift - shift);
        total_shift = shift;
    }}
    total += ldexp(term, shift - total_shift);
    total = frexp(total, &shift);
    total_shift += shift;
    power = frexp(power * {x}, &shift);
    power_shift += shift + {x}_shift;
}}"""
        result = "-" * (form.sign < 0) + "ldexp(total, total_shift)"
    yield folded(f"double result = {result};", 4).lstrip()
    yield "return result < 1.0 ? result : 1.0;" if form.is_probability else "return result;"


def _machine(form: Machine, x: str, each: bool) -> Iterator[str]:
    width, block = max(map(len, form.moves)), len(form.moves)
    yield "/* For each state, the next one if the component works and if it fails. */"
    yield _table("int moves[][2]", (move for layer in form.moves for move in layer))
    yield "/* Where the moves of each component in a block begin. */"
    yield _table("int layers[]", (sum(map(len, form.moves[:i])) for i in range(block + 1)))
    yield "/* For each state, 1 if a system that ends there counts. */"
    yield _table("char ends[]", map(int, form.ends))
    if form.count is None:
        yield f"if (n < 0 || n > {form.longest}) return NAN;"
    yield _check_all(x, form.components) if each else _complement(x)
    if form.skipped:
        yield f"if (n == 0) return {form.empty};"
    own = f"\n    double {x} = {x}s[i], {other(x)} = 1.0 - {x};" * each
    code = f"""\
double *value = v, *next = v + {width};
for (int s = 0; s < {len(form.ends)}; s++) value[s] = ends[s];
for (long long i = {form.components}; i-- > 0;) {{{own}
    int first = layers[i % {block}], stop = layers[i % {block} + 1];
    double *old = value;
    for (int s = first; s < stop; s++)
        next[s - first] = p * old[moves[s][0]] + q * old[moves[s][1]];
    value = next;
    next = old;
}}"""
    yield _with_room(2 * width, code, "value[0]")


def _diagram(form: Diagram, x: str) -> Iterator[str]:
    first, rows = 2 + 2 * form.count, len(form.rows)
    yield _table("int nodes[][4]", form.rows)
    yield _check_all(x, form.count)
    code = f"""\
v[0] = 0.0;
v[1] = 1.0;
for (int i = 0; i < {form.count}; i++) {{
    double {x} = {x}s[i], {other(x)} = 1.0 - {x};
    v[2 * i + 2] = p;
    v[2 * i + 3] = q;
}}
for (int i = 0; i < {rows}; i++)
    v[{first} + i] = v[nodes[i][0]] * v[nodes[i][1]] + v[nodes[i][2]] * v[nodes[i][3]];"""
    yield _with_room(first + rows, code, f"v[{first + rows - 1}]")


def _cascade(form: Cascade, x: str) -> Iterator[str]:
    tables = {
        name: filled((own.expression(x, looked_up) for own in getattr(form, name)), 4)
        for name in ("early", "coefficients", "history")
    }
    used = set(re.findall(r"[pq](?:_to)?", " ".join(tables.values())))
    yield _table("int stops[]", form.stops)
    yield f"if (n < {form.start} || n > {form.start + MOST_STEPS}) return NAN;"
    if x:
        yield _complement(x) if used & {other(x), f"{other(x)}_to"} else _check(x)
    for y in (letter for letter in "qp" if f"{letter}_to" in used):
        yield f"double {y}_to[{form.degree + 1}] = {{1.0}};"
        yield f"for (int j = 1; j <= {form.degree}; j++) {y}_to[j] = {y}_to[j - 1] * {y};"
    for name, table in tables.items():
        yield f"double {name}[] = {{\n{table}\n}};"
    steady = form.start + len(form.early)
    yield f"""\
if (n < {steady}) return early[{f"n - {form.start}" if form.start else "n"}];
double value = 0.0;
for (long long i = {steady}; i <= n; i++) {{
    value = 0.0;
    /* Each recurrence adds its new term to that of the next. */
    for (int s = 0, first = 0; s < {len(form.stops)}; first = stops[s++]) {{
        for (int j = first; j < stops[s]; j++) value += coefficients[j] * history[j];
        for (int j = stops[s] - 1; j > first; j--) history[j] = history[j - 1];
        history[first] = value;
    }}
}}
return {"-" * (form.sign < 0)}value;"""
