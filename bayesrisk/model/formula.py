"""Checks a covariate formula before formulaic evaluates it as Python.

A formula may come from a saved fit, so it may hold only column names, numbers, arithmetic and the
transforms listed here. None of them learns from the data, so a formula means the same on any table.
"""

import ast
import keyword
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from bayesrisk._errors import InputError, Notice
from bayesrisk._shell import quoted
from bayesrisk.model.arithmetic import as_arithmetic


def arrhenius(celsius: Any) -> Any:
    """1/(k·T) in 1/eV, so that its coefficient on log life is the activation energy in eV."""
    return 11604.518 / np.where(celsius > -273.15, celsius + 273.15, np.nan)


TRANSFORMS = {name: getattr(np, name) for name in ("log", "log10", "log2", "exp", "sqrt", "abs")}
TRANSFORMS["arrhenius"] = arrhenius

_CALLS = {*TRANSFORMS, "I", "C"}
_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)
_QUOTED = re.compile(r"`([^`]*)`")
_ESCAPE = re.compile(r"_u([0-9a-f]{6})_")
_SCIENTIFIC = re.compile(r"(?<![\w.])\d+\.?\d*[eE]-\d{1,2}(?![\w.])")
_MOST_PRODUCTS = 10


def parse_formula(text: str) -> tuple[Any, list[str], set[str]]:
    """The parsed formula, the columns that it names, and those among them that it marks with C().

    The formula knows each name between backticks by its `escaped` form.
    """
    from formulaic import Formula

    bare = _QUOTED.sub("x", text)
    powers = [float(power) for power in re.findall(r"(?:\*\*|\^)[\s(+-]*(\d+)", bare)]
    if len(text) > 5000 or bare.count("*") + len(powers) > 2 * _MOST_PRODUCTS or max(powers, default=0) > 4:
        raise InputError("The covariate formula is too large. Use fewer products, and powers up to 4.")
    if "~" in bare or "|" in bare:
        raise InputError(f"--covariates {text!r}: give only the right-hand side, such as 'age + sex'.")
    with formula_errors(text):
        formula = Formula(_for_formulaic(text))
    if not any(str(term) == "1" for term in formula):
        raise InputError(
            f"--covariates {text!r} removes the intercept. Keep it, or use --fix intercept=0.{_to_calculate(text)}"
        )
    names: list[str] = []
    categorical: set[str] = set()
    for factor in (factor for term in formula for factor in term.factors):
        if factor.eval_method.value == "lookup":
            names.append(unescaped(factor.expr))
        elif factor.eval_method.value == "python":
            found = [unescaped(name) for name in _names_in(factor.expr)]
            names += found
            if factor.expr.startswith("C("):
                categorical.update(found)
    return formula, list(dict.fromkeys(names)), categorical


def formula_of(terms: Iterable[str]) -> str:
    """The sum of a list's items, each a column's name such as "age (y)" or a term such as "log(age)"."""
    return " + ".join(term if term.isidentifier() or _is_term(term) else f"`{term}`" for term in terms)


def _is_term(text: str) -> bool:
    if "(" not in text:
        return False
    try:
        parse_formula(text)
    except InputError:
        return any(text.startswith(f"{call}(") for call in _CALLS)  # a faulty term, whose fault is to be shown
    return True


def escaped(name: str) -> str:
    """A name that formulaic can make into a Python identifier, which it cannot with "²", "µ" or "class"."""
    if keyword.iskeyword(name):
        return f"_u{ord(name[0]):06x}_{name[1:]}"
    return "".join(letter if unicodedata.is_normalized("NFKC", letter) else f"_u{ord(letter):06x}_" for letter in name)


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(min(int(found[1], 16), 0x10FFFF)), text)


def _for_formulaic(text: str) -> str:
    """Outside the backticks, R's ^ becomes Python's **, so that I(age^2) works too.

    Small numbers are written out, since formulaic would read 1e-3 as the column 1e, less 3.
    """
    parts = _QUOTED.split(text)
    parts[::2] = [re.sub(r"\bnp\.", "", part).replace("^", "**") for part in parts[::2]]
    parts[::2] = [_SCIENTIFIC.sub(lambda found: _written_out(float(found[0])), part) for part in parts[::2]]
    parts[1::2] = [f"`{escaped(name)}`" for name in parts[1::2]]
    return "".join(parts)


def _written_out(value: float) -> str:
    return np.format_float_positional(value, trim="0")


def check_powers(text: str, categorical: Collection[str] = ()) -> None:
    """Refuses age^2 and age*age. In a formula they ask for the interaction of age with itself, which is age."""
    from formulaic.parser import DefaultFormulaParser

    with formula_errors(text):
        waiting = [DefaultFormulaParser().get_ast(_for_formulaic(text))]
    while waiting:
        node = waiting.pop()
        operands = getattr(node, "args", [])
        waiting += operands
        if len(operands) != 2 or node.operator.symbol not in ("**", "*", ":"):
            continue
        first, second = map(_factors_in, operands)
        is_power = node.operator.symbol == "**" and str(operands[1]) != "1"
        if len(first) == 1 and (is_power or first == second):
            name = first.pop()
            power = str(operands[1]) if is_power and not hasattr(operands[1], "args") else "2"
            meant = as_arithmetic(text, categorical) if is_power else None
            raise InputError(
                f"In --covariates {text!r} the power of {name} would vanish, since ^, ** and * make interactions. "
                f"Write {meant or f'I({name}**{power})'}."
            )


def operator_notices(text: str, categorical: Collection[str], terms: Iterable[str]) -> list[Notice]:
    """The caution for a formula that reads like arithmetic, and gave the model columns `terms`."""
    meant = as_arithmetic(text, categorical)
    if meant is None:
        return []
    message = (
        f"In --covariates {text!r} the signs are a formula's, not those of arithmetic: / nests, - removes a term, "
        f"and a bare number is dropped or scales one. What was fitted is {' + '.join(terms) or 'no covariate'}. "
        f"For arithmetic, write --covariates {quoted(meant)}."
    )
    return [Notice("formula-operator", message)]


def with_scales_named(text: str, categorical: Collection[str]) -> str:
    """Writes 0.1:age as I(0.1 * age). formulaic would scale the column but call it age, and so falsify the equation."""
    terms, is_scaled = [], False
    for term in parse_formula(text)[0]:
        numbers = [factor for factor in term.factors if factor.eval_method.value == "literal"]
        factors = [_as_typed(factor) for factor in term.factors if factor not in numbers]
        scale = math.prod(float(factor.expr) for factor in numbers)
        if factors and scale != 1:
            numeric = [at for at, each in enumerate(factors) if set(parse_formula(each)[1]).isdisjoint(categorical)]
            if not numeric:
                raise InputError(f"--covariates {text!r} multiplies categories by a number. Leave the number out.")
            factors[numeric[0]], is_scaled = f"I({scale:.15g} * {factors[numeric[0]]})", True
        terms.append(":".join(factors))
    return " + ".join(filter(None, terms)) if is_scaled else text


def _as_typed(factor: Any) -> str:
    text = unescaped(factor.expr)
    is_bare = factor.eval_method.value == "python" or (text.isidentifier() and text == factor.expr)
    return text if is_bare else f"`{text}`"


def _to_calculate(text: str) -> str:
    """A further sentence for the refusal of a formula that looks like arithmetic."""
    meant = as_arithmetic(text)
    return f" For arithmetic, write {meant}." if meant else ""


def _factors_in(node: Any) -> set[str]:
    """The columns and calls in a part of a formula, as the user would type them."""
    if hasattr(node, "args"):
        return {factor for operand in node.args for factor in _factors_in(operand)}
    text = unescaped(str(node))
    if node.kind.value == "name":
        return {text if text.isidentifier() else f"`{text}`"}
    return {text} if node.kind.value == "python" else set()


def for_sigma(message: str) -> str:
    """What is said of a formula, if it is that of sigma."""
    return message.replace("--covariates", "--sigma-covariates")


@contextmanager
def about_sigma() -> Iterator[None]:
    """Refusals within it name the flag of sigma's formula."""
    try:
        yield
    except InputError as error:
        raise InputError(for_sigma(str(error))) from None


@contextmanager
def formula_errors(text: str) -> Iterator[None]:
    from formulaic.errors import FormulaicError

    try:
        yield
    except (FormulaicError, SyntaxError, TypeError, RecursionError) as error:
        if advice := _to_calculate(text):  # formulaic's own tip leads to a form that does not calculate either
            raise InputError(f"--covariates {text!r} cannot be used: a formula does not calculate.{advice}") from None
        raise InputError(
            f"--covariates {text!r} cannot be used: {unescaped(str(error).splitlines()[0])} "
            "Write it like 'age + sex', "
            "with backticks around a name that has spaces."
        ) from None


def _names_in(expression: str) -> list[str]:
    aliases = {f"_quoted_{at}": name for at, name in enumerate(_QUOTED.findall(expression))}
    numbers = iter(aliases)
    refusal = InputError(
        f"The covariate {unescaped(expression)!r} is not allowed. A formula may use columns, numbers, arithmetic, and "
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
