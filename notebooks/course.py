"""What the notebooks share: exercises that check themselves, and sliders."""

import inspect
import math
import os
import textwrap
from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets

Function = Callable[..., Any]


def check(
    answer: Function,
    reference: Function,
    cases: Iterable[Any],
    *,
    hint: str,
    read: Function = lambda result: result,
    rtol: float = 1e-12,
) -> None:
    """Say whether `answer` agrees with `reference` on each case: an argument, or a tuple of them.

    `read` turns the answer's result into what is compared. A float may be off by `rtol`.
    """
    calls = [case if isinstance(case, tuple) else (case,) for case in cases]
    for arguments in calls:
        result = answer(*arguments)
        if result is ...:
            print(f"Not answered yet.\nHint: {hint}")
            return
        call = f"{answer.__name__}({', '.join(map(_short, arguments))})"
        if result is None:
            print(f"Not quite: {call} gives None. Is a `return` missing?")
            return
        found, expected = read(result), reference(*arguments)
        if isinstance(found, float):
            expected = float(expected)
            right = math.isclose(found, expected, rel_tol=rtol)
        else:
            right = found == expected
        if not right:
            print(f"Not quite: {call} gives {_short(found)}, but should give {_short(expected)}.")
            print(f"Hint: {hint}")
            return
    print(f"Correct, in all {len(calls)} cases.")


def _short(value: object) -> str:
    return textwrap.shorten(str(value), 200, placeholder=" ...")


def sliders(**choices: Iterable[Any]) -> Callable[[Function], Function]:
    """Run a function with a slider for each argument, which starts at the argument's default.

    A saved slider is dead, so with COURSE_STILL set the function just runs once, without any.
    """

    def show(function: Function) -> Function:
        start = {name: inspect.signature(function).parameters[name].default for name in choices}
        if os.environ.get("COURSE_STILL"):
            setting = ", ".join(f"{name} = {value}" for name, value in start.items())
            print(f"Shown for {setting}. Run the notebook to get sliders.")
            function()
        else:
            controls = {
                name: ipywidgets.SelectionSlider(
                    options=list(values), value=start[name], continuous_update=False
                )
                for name, values in choices.items()
            }
            ipywidgets.interact(function, **controls)
        return function

    return show
