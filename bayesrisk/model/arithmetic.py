"""Finds arithmetic that was typed into a covariate formula, where the same signs mean something else.

In a formula `a/b` nests b in a, `a - b` removes the term b, and a number is dropped or scales a column. Only within
I(…) do they calculate. The text is parsed here as Python, to be rewritten; it is never evaluated.
"""

import ast
import re
from collections.abc import Collection

_QUOTED = re.compile(r"`([^`]*)`")
_ALIAS = re.compile(r"_quoted_(\d+)_")


def as_arithmetic(text: str, categorical: Collection[str] = ()) -> str | None:
    """The formula with I(…) around each part that looks like arithmetic; None if there is no such part."""
    names = _QUOTED.findall(text)
    # Python has no operator ":", so "@" stands in for it.
    python = _QUOTED.sub(lambda found: f"_quoted_{names.index(found[1])}_", text).replace(":", "@").replace("^", "**")
    aliases = [f"_quoted_{at}_" for at, name in enumerate(names) if name in categorical]
    try:
        tree = ast.parse(python.strip(), mode="eval").body
        typed = ast.unparse(tree)
        meant = ast.unparse(_protected(tree, {*categorical, *aliases}))
    except (SyntaxError, RecursionError, ValueError):
        return None
    if meant == typed:
        return None
    meant = meant.replace(" @ ", ":").replace(" ** ", "**")
    return _ALIAS.sub(lambda found: f"`{names[int(found[1])]}`" if int(found[1]) < len(names) else found[0], meant)


def _protected(node: ast.expr, categorical: Collection[str]) -> ast.expr:
    """The outermost parts that calculate go into I(…)."""
    if _calculates(node):
        match node:
            # In "sex + age - 45", the number belongs to the last term alone.
            case ast.BinOp(left=ast.BinOp(op=ast.Add()) as terms, op=ast.Add() | ast.Sub()) if not _calculates(terms):
                last = _protected(ast.BinOp(terms.right, node.op, node.right), categorical)
                return ast.BinOp(_protected(terms.left, categorical), ast.Add(), last)
        if _columns_in(node).isdisjoint(categorical):
            return _inside_i(node)
    if isinstance(node, ast.BinOp):
        return ast.BinOp(_protected(node.left, categorical), node.op, _protected(node.right, categorical))
    return node


def _calculates(node: ast.expr) -> bool:
    """Whether the node's own operator makes little sense in a formula, and good sense as arithmetic."""
    if not _columns_in(node):
        return False
    match node:
        case ast.UnaryOp(op=ast.USub()) | ast.BinOp(op=ast.Div()):
            return True
        case ast.BinOp(left=left, op=ast.Sub(), right=right):  # unless it removes a term, as in a*b - a:b
            return not _columns_in(right) or not _columns_in(right) <= _columns_in(left) or _calculates(right)
        case ast.BinOp(left=left, op=ast.Pow()):  # (a + b)**2 asks for the interactions
            return len(_columns_in(left)) < 2
        case ast.BinOp(left=left, op=ast.Add() | ast.Mult() | ast.MatMult(), right=right):
            return any(not _columns_in(side) and ast.unparse(side) not in ("0", "1") for side in (left, right))
    return False


def _columns_in(node: ast.expr) -> set[str]:
    called = [each.func for each in ast.walk(node) if isinstance(each, ast.Call)]
    functions = {id(part) for function in called for part in ast.walk(function)}
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name) and id(each) not in functions}


def _inside_i(node: ast.expr) -> ast.expr:
    return ast.Call(ast.Name("I"), [_Plain().visit(node)], [])


class _Plain(ast.NodeTransformer):
    """Within I(…), an interaction is a product, and a further I(…) is needless."""

    def visit_MatMult(self, node: ast.MatMult) -> ast.AST:
        return ast.Mult()

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        return node.args[0] if ast.unparse(node.func) == "I" and len(node.args) == 1 else node
