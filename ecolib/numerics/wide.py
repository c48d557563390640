"""Arithmetic without underflow or overflow, for the troughs that floating point cannot hold.

A wide number (m, e) stands for m * exp(e). An undefined result is NaN, and nothing raises. views/js/wide.js has the
same functions under the same names, so one text of code serves both.
"""

import math

import sympy as sp
from sympy.printing.codeprinter import CodePrinter

Wide = tuple[float, float]
UNDEFINED = (math.nan, 0.0)
# A mantissa stays between this and its reciprocal, so that a product of two cannot overflow.
LEAST_MANTISSA = 1e-100
# The logarithms of the largest float, and of the least one above zero.
LARGEST_LOG, LEAST_LOG = 709.78, -744.0
# These functions equal their argument when it is tiny.
LINEAR_AT_ZERO = ("sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "expm1", "log1p")


def widen(mantissa: float, exponent: float = 0.0) -> Wide:
    """mantissa * exp(exponent), as a wide number."""
    if not mantissa or LEAST_MANTISSA < abs(mantissa) < 1 / LEAST_MANTISSA:
        return mantissa, exponent
    if not math.isfinite(mantissa):
        return UNDEFINED
    return math.copysign(1.0, mantissa), exponent + math.log(abs(mantissa))


def log_size(a: Wide) -> float:
    """The logarithm of the absolute value."""
    return a[1] + math.log(abs(a[0])) if a[0] else -math.inf


def narrow(a: Wide) -> float:
    """The nearest finite float of the same sign, which is zero only for zero."""
    if not a[0] or not a[1] or math.isnan(a[0]):
        return a[0]
    return math.copysign(math.exp(min(max(log_size(a), LEAST_LOG), LARGEST_LOG)), a[0])


def plus(a: Wide, b: Wide) -> Wide:
    """a + b."""
    if not a[0] or not b[0]:
        return a if a[0] else b
    if a[1] < b[1]:
        a, b = b, a
    return widen(a[0] + b[0] * math.exp(b[1] - a[1]), a[1])


def times(a: Wide, b: Wide) -> Wide:
    """a * b."""
    return widen(a[0] * b[0], a[1] + b[1])


def raised(a: Wide, b: Wide) -> Wide:
    """a ** b."""
    power = narrow(b)
    if not a[0]:
        return (0.0**power, 0.0) if power >= 0 else UNDEFINED
    if math.isnan(a[0] + power) or (a[0] < 0 and power % 1):
        return UNDEFINED
    return (-1.0 if a[0] < 0 and power % 2 else 1.0), power * log_size(a)


def applied(name: str, a: Wide) -> Wide:
    """The function of this name. Where its argument or its value may not fit a float, it has a case of its own."""
    x = narrow(a)
    if math.isnan(x):
        return UNDEFINED
    if name == "abs":
        return abs(a[0]), a[1]
    if name == "exp" or (name == "expm1" and x > LARGEST_LOG):
        return 1.0, x
    if name == "sinh" and abs(x) > LARGEST_LOG:
        return math.copysign(0.5, x), abs(x)
    if name == "log" or (name == "log1p" and x > 1 / LEAST_MANTISSA):
        return widen(log_size(a)) if x > 0 else UNDEFINED
    if name in LINEAR_AT_ZERO and abs(x) < LEAST_MANTISSA:
        return a
    try:
        return widen(getattr(math, name)(x))
    except (ArithmeticError, ValueError):
        return UNDEFINED


def either(condition: bool, a: Wide, b: Wide) -> Wide:
    """a if the condition holds, and else b."""
    return a if condition else b


OPERATIONS = {function.__name__: function for function in (widen, plus, times, raised, applied, either)}


def wide_code(e: sp.Expr, printer: CodePrinter) -> str:
    """Code for an expression whose states and parameters are wide numbers. The printer writes names and conditions."""
    if e is sp.nan:
        # The two languages have no name for NaN in common.
        return "raised(widen(0.0), widen(-1.0))"
    if e.is_Symbol:
        return str(printer._print(e))
    if e.is_Atom:
        return f"widen({float(e)!r})"
    if isinstance(e, sp.cosh):
        return wide_code((sp.exp(e.args[0]) + sp.exp(-e.args[0])) / 2, printer)
    if isinstance(e, sp.Piecewise):
        # Every case is evaluated, which does no harm since nothing raises.
        *cases, (otherwise, _) = e.args
        code = wide_code(otherwise, printer)
        for formula, condition in reversed(cases):
            code = f"either({printer._print(condition)}, {wide_code(formula, printer)}, {code})"
        return code
    code, *others = (wide_code(part, printer) for part in e.args)
    if not others:
        return f'applied("{e.func.__name__.lower()}", {code})'
    operation = {sp.Add: "plus", sp.Mul: "times", sp.Pow: "raised"}[e.func]
    for other in others:
        code = f"{operation}({code}, {other})"
    return code
