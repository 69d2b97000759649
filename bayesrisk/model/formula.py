"""Checks a covariate formula before formulaic evaluates it as Python.

A formula may come from a saved fit, so it may hold only column names, numbers, arithmetic and the
transforms listed here. None of them learns from the data, so a formula means the same on any table.
"""

import ast
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from bayesrisk._errors import InputError

TRANSFORMS = {name: getattr(np, name) for name in ("log", "log10", "log2", "exp", "sqrt", "abs")}

_CALLS = {*TRANSFORMS, "I", "C"}
_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)
_QUOTED = re.compile(r"`([^`]*)`")
_MOST_PRODUCTS = 10


def parse_formula(text: str) -> tuple[Any, list[str], set[str]]:
    """The parsed formula, the columns that it names, and those among them that it marks with C()."""
    from formulaic import Formula

    bare = _QUOTED.sub("x", text)
    powers = [float(power) for power in re.findall(r"(?:\*\*|\^)[\s(+-]*(\d+)", bare)]
    if len(text) > 5000 or bare.count("*") + len(powers) > 2 * _MOST_PRODUCTS or max(powers, default=0) > 4:
        raise InputError("The covariate formula is too large. Use fewer products, and powers up to 4.")
    if "~" in bare or "|" in bare:
        raise InputError(f"--covariates {text!r}: give only the right-hand side, such as 'age + sex'.")
    with formula_errors(text):
        formula = Formula(re.sub(r"\bnp\.", "", text))
    if not any(str(term) == "1" for term in formula):
        raise InputError(f"--covariates {text!r} removes the intercept. Keep it, or use --fix intercept=0.")
    names: list[str] = []
    categorical: set[str] = set()
    for factor in (factor for term in formula for factor in term.factors):
        if factor.eval_method.value == "lookup":
            names.append(factor.expr)
        elif factor.eval_method.value == "python":
            found = _names_in(factor.expr)
            names += found
            if factor.expr.startswith("C("):
                categorical.update(found)
    return formula, list(dict.fromkeys(names)), categorical


@contextmanager
def formula_errors(text: str) -> Iterator[None]:
    from formulaic.errors import FormulaicError

    try:
        yield
    except (FormulaicError, SyntaxError, TypeError, RecursionError) as error:
        raise InputError(
            f"--covariates {text!r} cannot be used: {str(error).splitlines()[0]} Write it like 'age + sex', "
            "with backticks around a name that has spaces."
        ) from None


def _names_in(expression: str) -> list[str]:
    quoted = _QUOTED.findall(expression)
    aliases = {f"_quoted_{at}": name for at, name in enumerate(quoted)}
    numbers = iter(aliases)
    refusal = InputError(
        f"The covariate {expression!r} is not allowed. A formula may use columns, numbers, arithmetic, and "
        f"{', '.join(sorted(_CALLS))}, each of one argument."
    )

    def visit(node: ast.expr) -> list[str]:
        match node:
            case ast.Name(id=name):
                return [aliases.get(name, name)]
            case ast.Constant(value=int() | float()):
                return []
            case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=operand):
                return visit(operand)
            case ast.BinOp(left=left, op=op, right=right) if isinstance(op, _ARITHMETIC):
                found = visit(left) + visit(right)
                if found or not isinstance(op, ast.Pow):  # powers of bare integers can take for ever
                    return found
            case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _CALLS:
                if name != "C" or isinstance(argument, ast.Name):
                    return visit(argument)
        raise refusal

    try:
        return visit(ast.parse(_QUOTED.sub(lambda _: next(numbers), expression), mode="eval").body)
    except (SyntaxError, RecursionError):
        raise refusal from None
