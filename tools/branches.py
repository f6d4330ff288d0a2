"""Which branches of the engine, the estimators and the theory each code check reaches.

Coverage tools cannot see into compiled kernels, so a copy of the source marks its own branches.
"""

import ast
import builtins
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numba.core import types
from numba.extending import intrinsic, overload

from tools.edits import Edit, Fault
from tools.mutants import sources

_KERNELS = ("inlined", "called", "entry")
MARKED = "unchanged"
TAKEN = np.zeros(20_000, np.uint8)


class Branch(NamedTuple):
    """A block of lines, or with no `last`, one outcome of a condition."""

    file: str
    first: int
    last: int | None
    says: str
    in_kernel: bool


def marked(root: Path) -> tuple[Fault, dict[int, Branch]]:
    """The edits that mark the source, and the branch that each place of TAKEN stands for."""
    branches: dict[int, Branch] = {}
    edits = []
    for file, text in sources(root):
        tree = ast.parse(text)
        _mark(tree, file, "", False, branches)
        edits.append(Edit(file, text, ast.unparse(ast.fix_missing_locations(tree))))
    return Fault(MARKED, "Nothing is changed", tuple(edits)), branches


def _mark(node: Any, file: str, function: str, kernel: bool, found: dict[int, Branch]) -> None:
    def call(value: ast.expr, *branches: Branch | None) -> ast.Call:
        place = max(found, default=0) // 2 * 2 + 2
        found.update({place + index: each for index, each in enumerate(branches) if each})
        return ast.Call(ast.Name("_took"), [ast.Constant(place), value], [])

    def condition(test: ast.expr) -> ast.expr:
        if isinstance(test, ast.BoolOp):
            return ast.BoolOp(test.op, [condition(value) for value in test.values])
        if isinstance(test, ast.Constant):
            return test
        says = (f"{function}: `{ast.unparse(test)}` is {way}" for way in ("false", "true"))
        return call(test, *(Branch(file, test.lineno, None, each, kernel) for each in says))

    if isinstance(node, ast.FunctionDef):
        function = node.name
        kernel = any(getattr(each, "id", "") in _KERNELS for each in node.decorator_list)
    for child in ast.iter_child_nodes(node):
        _mark(child, file, function, kernel, found)
    if kernel and isinstance(node, ast.If | ast.While | ast.IfExp):
        node.test = condition(node.test)
    if function and isinstance(node, ast.FunctionDef | ast.If | ast.While | ast.For):
        for block in filter(None, (node.body, getattr(node, "orelse", None))):
            says = f"{function}: the block at line {block[0].lineno}"
            branch = Branch(file, block[0].lineno, block[-1].end_lineno, says, kernel)
            block.insert(0, ast.Expr(call(ast.Constant(True), None, branch)))


def _took(place: int, outcome: object) -> bool:
    TAKEN[place + bool(outcome)] = 1
    return bool(outcome)


@intrinsic
def _store(context: Any, place: Any) -> Any:
    """A kernel's globals are frozen copies, so it writes to TAKEN by its address."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        one = target.get_constant(types.uint8, 1)
        address = builder.add(values[0], values[0].type(TAKEN.ctypes.data))
        builder.store(one, builder.inttoptr(address, one.type.as_pointer()))

    return types.void(types.int64), generate


@overload(_took, jit_options={"forceinline": True}, prefer_literal=False)
def _took_in_a_kernel(place, outcome):
    def took(place, outcome):
        _store(place + bool(outcome))
        return bool(outcome)

    return took


builtins._took = _took
