"""Small faults made by machine: an operator, a constant, a bound or a dropped line.

mutmut swaps functions at run time, which compiled kernels cannot do, and Cosmic Ray drops no lines.
"""

import ast
import hashlib
from collections import Counter
from collections.abc import Iterator
from copy import copy
from pathlib import Path

from tools.edits import PACKAGE, Edit, Fault

_FOLDERS = ("engine", "estimate", "predictions")
# These compute no result: they cache machine code, check a user's input and guess running times.
_LEFT_OUT = ("engine/jit.py", "estimate/settings.py", "estimate/cost.py")
_PAIRS = [(ast.Add, ast.Sub), (ast.Mult, ast.Div), (ast.LShift, ast.RShift), (ast.And, ast.Or)]
_PAIRS += [(ast.Eq, ast.NotEq), (ast.Is, ast.IsNot), (ast.In, ast.NotIn), (ast.BitAnd, ast.BitOr)]
_OPERATORS = dict(_PAIRS) | {second: first for first, second in _PAIRS}
_OPERATORS |= {ast.FloorDiv: ast.Mult, ast.Mod: ast.FloorDiv, ast.Pow: ast.Mult}
_OPERATORS |= {ast.Lt: ast.Gt, ast.Gt: ast.Lt, ast.LtE: ast.GtE, ast.GtE: ast.LtE}
_BOUNDS = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
_NOT_RUN = ("annotation", "returns", "decorator_list")


def sources(root: Path) -> Iterator[tuple[str, str]]:
    """The name and the text of each file of the engine, the estimators and the theory."""
    for folder in _FOLDERS:
        for path in sorted((root / PACKAGE / folder).rglob("*.py")):
            if (name := path.relative_to(root / PACKAGE).as_posix()) not in _LEFT_OUT:
                yield name, path.read_text("utf-8")


def shuffled(root: Path, seed: int) -> list[Fault]:
    """All mutants. A name decides its own place, so an edit elsewhere leaves the order alone."""
    found = [mutant for name, text in sources(root) for mutant in of_source(name, text)]
    return sorted(found, key=lambda fault: hashlib.sha256(f"{seed} {fault.name}".encode()).digest())


def of_source(file: str, text: str) -> Iterator[Fault]:
    lines, seen = text.encode().splitlines(keepends=True), Counter[str]()
    for function, node in _nodes(ast.parse(text), ""):
        for kind, changed in _changes(node, function):
            start = sum(map(len, lines[: node.lineno - 1])) + node.col_offset
            end = sum(map(len, lines[: node.end_lineno - 1])) + node.end_col_offset
            new = (
                ast.unparse(changed) if isinstance(node, ast.stmt) else f"({ast.unparse(changed)})"
            )
            after = (text.encode()[:start] + new.encode() + text.encode()[end:]).decode()
            says = (
                f"{file}, {function or 'top level'}: {ast.unparse(node)} → {ast.unparse(changed)}"
            )
            seen[says] += 1
            name = hashlib.sha256(f"{says} {seen[says]}".encode()).hexdigest()[:8]
            yield Fault(name, says, (Edit(file, text, after),), kind, node.lineno)


def _nodes(parent: ast.AST, function: str) -> Iterator[tuple[str, ast.AST]]:
    for field, value in ast.iter_fields(parent):
        for node in value if isinstance(value, list) else [value]:
            skipped = field in _NOT_RUN or isinstance(node, ast.JoinedStr | ast.Raise)
            if isinstance(node, ast.AST) and not skipped:
                yield function, node
                yield from _nodes(
                    node, node.name if isinstance(node, ast.FunctionDef) else function
                )


def _changes(node: ast.AST, function: str) -> Iterator[tuple[str, ast.AST]]:
    def with_(**fields: object) -> ast.AST:
        vars(changed := copy(node)).update(fields)
        return changed

    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in _OPERATORS:
            yield "operator", with_(op=_OPERATORS[type(op)]())
        case ast.UnaryOp(op=ast.USub() | ast.Not()):
            yield "operator", node.operand
        case ast.Compare(ops=[op, *rest]):
            for kind, table in (("operator", _OPERATORS), ("bound", _BOUNDS)):
                if type(op) in table:
                    yield kind, with_(ops=[table[type(op)](), *rest])
        case ast.Call(func=ast.Name(id="min" | "max" as name)):
            yield "bound", with_(func=ast.Name("max" if name == "min" else "min"))
        case ast.Call(func=ast.Name(id="range"), args=[*rest, last]) if len(rest) < 2:
            yield "bound", with_(args=[*rest, ast.BinOp(last, ast.Sub(), ast.Constant(1))])
        case ast.Constant(value=bool(value)):
            yield "constant", ast.Constant(not value)
        case ast.Constant(value=int(value) | float(value)):
            near = value + 1 if isinstance(value, int) or not value else float(f"{value * 1.1:.6g}")
            yield "constant", ast.Constant(near)
    if function and _can_be_dropped(node):
        yield "dropped line", ast.Pass()


def _can_be_dropped(node: ast.AST) -> bool:
    """Without a line that binds a name, the next use of that name would merely crash."""
    match node:
        case ast.Assign(targets=[ast.Tuple(elts=[target, *_]), *_] | [target, *_]):
            return not isinstance(target, ast.Name)
        case ast.Expr(value=ast.Call()) | ast.AugAssign() | ast.Break() | ast.Continue():
            return True
    return False
