"""Digests of what code does, by which caches, stores and reports know what made them.

They are taken of the syntax, so comments, docstrings, layout and the places of files do not count.
"""

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
_OURS = ("rateyield", "rateyield_validation")
_NO_PART_IN_RESULTS = ("version.py", "fingerprint.py")

Import = tuple[str, str, str]  # from which module, what, and under which name


def of_files(paths: Iterable[Path]) -> str:
    """An import of ours is known by the code that it leads to, if that is among these files."""
    parsed = {path: _parsed(path.read_bytes(), path.suffix) for path in paths}
    digests = []
    for path, (syntax, imports) in parsed.items():
        links = [(*item[1:], parsed.get(_source(path, item), ("",))[0]) for item in imports]
        if syntax or links:
            digests.append(_digest((syntax, sorted(links))))
    return _digest(sorted(digests))


def with_imports(paths: Iterable[Path]) -> set[Path]:
    """These files, those in these folders, and all of ours that they import, however indirectly."""
    found: set[Path] = set()
    passed_over = [_PACKAGE / name for name in _NO_PART_IN_RESULTS]
    waiting = [file for path in paths for file in (path.rglob("*.py") if path.is_dir() else [path])]
    while waiting:
        if (path := waiting.pop()) not in found and path not in passed_over:
            found.add(path)
            sources = (_source(path, item) for item in _parsed(path.read_bytes(), path.suffix)[1])
            waiting += filter(Path.is_file, sources)
    return found


@cache
def simulation_code() -> str:
    """Changes whenever a simulated result could: both simulators, the estimators, all they use."""
    parts = ("engine", "estimate", "predictions/branching", "reference.py")
    return of_files(with_imports(_PACKAGE / part for part in parts))


@cache
def module_code(name: str) -> str | None:
    """None if the module is not loaded or has no file, as in a notebook."""
    file = getattr(sys.modules.get(name), "__file__", None)
    try:
        return None if file is None else of_files([Path(file)])
    except OSError:
        return None


@cache
def _source(importer: Path, item: Import) -> Path:
    """The file of ours that an import leads to. It need not exist."""
    top, *rest = item[0].split(".")
    roots = (folder for folder in importer.parents if folder.name == top)
    module = next(roots, _PACKAGE.with_name(top)).joinpath(*rest)
    for place in (module / item[1], module):
        for file in (place / "__init__.py", place.with_suffix(".py")):
            if file.is_file():
                return file
    return module


@cache
def _parsed(data: bytes, suffix: str) -> tuple[str, frozenset[Import]]:
    """A digest of a file without its imports of our modules, and those. It is "" for no code."""
    imports: set[Import] = set()

    def parts(nodes: list[object]) -> Iterator[object]:
        for node in nodes:
            match node:
                case ast.ImportFrom(str(module), names, 0) if module.split(".")[0] in _OURS:
                    imports.update((module, name.name, name.asname or "") for name in names)
                case ast.Expr(ast.Constant(str())) | ast.Pass():
                    pass
                case _:
                    yield shape(node)

    def shape(node: object) -> object:
        if isinstance(node, ast.Import):
            imports.update((n.name, "", "") for n in node.names if n.name.split(".")[0] in _OURS)
        if isinstance(node, ast.JoinedStr):  # some Pythons put empty text between the parts
            node.values = [part for part in node.values if getattr(part, "value", None) != ""]
        if isinstance(node, ast.AST):  # and later ones have more fields, empty in older syntax
            fields = ((name, shape(value)) for name, value in ast.iter_fields(node))
            return type(node).__name__, [pair for pair in fields if pair[1] not in (None, [])]
        return list(parts(node)) if isinstance(node, list) else node

    try:
        syntax = shape(ast.parse(data).body) if suffix == ".py" else None
    except (SyntaxError, ValueError, RecursionError):
        syntax = None
    if syntax is None:  # a checkout on Windows has other line ends, and is the same
        syntax = data.replace(b"\r\n", b"\n")
    return _digest(syntax) if syntax else "", frozenset(imports)


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]
