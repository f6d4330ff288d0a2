"""Checks of users' values. Each returns the value in a plain type, or says what is wrong."""

import difflib
import math
import numbers
from collections.abc import Iterable
from typing import TypeVar

Choice = TypeVar("Choice", bound=str)


class InputError(ValueError):
    """Bad input. The message names the value, the rule and, where there is one, the way out."""


def number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} is {value!r}, but it must be a number.")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"{name} is {result}, but it must be a finite number.")
    return result + 0.0  # -0.0 would name another random stream than 0.0


def positive(name: str, value: object) -> float:
    result = number(name, value)
    if result <= 0:
        raise InputError(f"{name} is {result:g}, but it must be above 0.")
    # Products of several parameters must stay within floating point.
    if not 1e-50 <= result <= 1e50:
        raise InputError(f"{name} is {result:g}, but it must be from 1e-50 to 1e+50.")
    return result


def probability(name: str, value: object) -> float:
    result = number(name, value)
    if not 0 <= result <= 1:
        raise InputError(
            f"{name} is {result:g}, but it is a probability from 0 to 1.{percent_hint(result)}"
        )
    return result


def percent_hint(value: float) -> str:
    return f" For {value:g}%, write {value / 100:g}." if 1 < value <= 100 else ""


def whole(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        result = int(value)
    elif (real := number(name, value)).is_integer():
        result = int(real)
    else:
        raise InputError(f"{name} is {real:g}, but it must be a whole number.")
    if result < least:
        raise InputError(f"{name} is {result}, but it must be at least {least}.")
    if result > most:
        raise InputError(f"{name} is {result:,}, but the limit is {most:,}.")
    return result


def choice(name: str, value: object, options: Iterable[Choice]) -> Choice:
    valid = list(options)
    for option in valid:
        if isinstance(value, str) and value == option:
            return option
    raise InputError(
        f"{name} is {value!r}, but it must be one of: {', '.join(valid)}.{nearest(value, valid)}"
    )


def nearest(name: object, valid: Iterable[str]) -> str:
    """A sentence that suggests the valid name closest to a misspelt one, or nothing."""
    matches = difflib.get_close_matches(str(name).lower(), list(valid), n=1)
    return f" Did you mean {matches[0]}?" if matches else ""
