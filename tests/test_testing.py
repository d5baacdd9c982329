"""`assert_matches` passes sound functions, and finds the fault of each unsound one."""

import math
import re

import numpy as np
import pytest

import symrel as sr
from symrel.testing import assert_matches

VOTE = sr.KOutOfN(2, 3, kind="F")


def sound(q):
    return q * q * (3 - 2 * q)


def complaint(*arguments, **asked):
    with pytest.raises(AssertionError) as caught:
        assert_matches(*arguments, **asked)
    return str(caught.value)


def test_sound_functions_pass_though_they_underflow():
    assert sound(1e-200) == 0
    assert_matches(sound, VOTE, rtol=1e-15)
    assert_matches(sound, VOTE, of="reliability", variable="p")
    assert_matches(lambda q: (1 - q) ** 2 * (1 + 2 * q), VOTE, of="reliability")
    assert_matches(lambda q: np.float32(sound(q)), VOTE, rtol=1e-6)


def test_a_huge_system():
    def series(q):
        return 1.0 if q == 1 else -math.expm1(1e18 * math.log1p(-q))

    assert_matches(series, sr.KOutOfN(1, 10**18, kind="F"))
    assert "q = 1e-17" in complaint(lambda q: 1 - (1 - q) ** 1e18, sr.KOutOfN(1, 1e18, kind="F"))


def test_cancellation_is_found_at_either_end():
    def worst(message):
        return float(re.search(r"worst is q = (.+):", message)[1])

    assert worst(complaint(lambda q: 1 - (1 - q) ** 2 * (1 + 2 * q), VOTE)) < 1e-7
    assert worst(complaint(lambda q: 1 - sound(q), VOTE, of="reliability")) > 1 - 1e-7


def test_the_worst_input_is_reported():
    errors = {0.1: 1e-9, 0.5: 1e-3, 0.9: 1e-6}
    message = complaint(lambda q: sound(q) * (1 + errors.get(q, 0)), VOTE)
    assert "on 3 of" in message
    assert "worst is q = 0.5:" in message
    assert "also fails at 0.1, 0.9." in message
    assert "worst is q = 1e-300:" in complaint(lambda q: 0.5, VOTE, inputs=[1e-200, 1e-300, 0.1])


@pytest.mark.parametrize("bad", [math.nan, math.inf, None, [0.5], -5e-324, 1e-300])
def test_one_bad_result_fails(bad):
    assert "worst is q = 1e-200" in complaint(lambda q: bad if q == 1e-200 else sound(q), VOTE)


def test_a_true_zero_is_no_underflow():
    assert "worst is q = 0.0" in complaint(lambda q: sound(q) or 5e-324, VOTE)


def test_an_exception_is_a_failure_and_its_cause():
    with pytest.raises(AssertionError, match="raised ZeroDivisionError") as caught:
        assert_matches(lambda q: sound(q) * (q / q), VOTE)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_another_convention_is_named():
    assert "R for U" in complaint(lambda q: (1 - q) ** 2 * (1 + 2 * q), VOTE)
    assert "convention" not in complaint(lambda q: 1 - (1 - q) ** 2 * (1 + 2 * q), VOTE)


def test_one_probability_for_each_component():
    def line(q):
        return q[1] * (q[0] + (1 - q[0]) * q[2])

    pumps = sr.Consecutive(2, 3)
    assert_matches(line, pumps, each=True)
    assert_matches(
        line, sr.formula("a & b | b & c"), each=True, inputs=[{"a": 1, "b": 0.5, "c": 0}]
    )
    assert "worst is q = [" in complaint(lambda q: line(sorted(q)), pumps, each=True)
    assert_matches(lambda q: (line(q), q.clear())[0], pumps, each=True)


def test_own_inputs_replace_the_hard_ones():
    seen = []
    assert_matches(lambda q: seen.append(q) or sound(q), VOTE, inputs=["1/3", 0.1, 5e-324])
    assert seen == [1 / 3, 0.1, 5e-324]


@pytest.mark.parametrize(
    "asked",
    [
        {"inputs": []},
        {"inputs": 0.1},
        {"inputs": [2]},
        {"inputs": [0.1], "each": True},
        {"inputs": [[0.1]], "each": True},
        {"of": "R"},
        {"variable": "x"},
        {"rtol": 3},
    ],
)
def test_a_wrong_call_is_no_failed_assertion(asked):
    with pytest.raises(sr.InputError):
        assert_matches(lambda q: 1 / 0, VOTE, **asked)


def test_lists_past_the_budget_are_refused():
    with pytest.raises(sr.TooLargeError):
        assert_matches(sum, sr.Consecutive(2, 10**18), each=True)
