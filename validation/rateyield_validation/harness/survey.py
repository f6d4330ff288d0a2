"""All that a user's function depends on, taken from memory and not from files.

A file may have changed since it was imported, and a parameter may have been set since. So this
follows the loaded objects: code, defaults, closures, the globals that the code names, and so on.
"""

import copyreg
import dis
import hashlib
import importlib
import importlib.util
import os
import random
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property, lru_cache
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np

from rateyield_validation.harness import installed

GENERATORS = (np.random.Generator, np.random.RandomState, np.random.BitGenerator, random.Random)
_SCALARS = (type(None), bool, int, float, complex, bytes, type(...))
_BOOKKEEPING = {
    *("__annotations__", "__builtins__", "__cached__", "__dataclass_fields__", "__dict__"),
    *("__dataclass_params__", "__doc__", "__file__", "__firstlineno__", "__loader__", "__module__"),
    *("__name__", "__package__", "__path__", "__slotnames__", "__spec__", "__warningregistry__"),
    *("__weakref__", "__annotate__", "__annotate_func__", "__annotations_cache__", "_abc_impl"),
}


class Survey:
    """What a value leads to.

    Attributes:
        digest: changes with any of it, but not with comments, docstrings or a generator's state.
        complete: False if something could not be looked into, so that `digest` may miss a change.
        modules: the user's own modules that it touches; `whole` are those that it holds as objects.
        outside: the names of all other modules that it touches.
        imports: those of the user's that a function imports as it runs.
        packages: the version of each installed package that it touches.
        settings: the plain attributes of installed modules that it names, by module and name.
        environment: the environment variables that it names.
        generators, globals: the random generators among it, and what functions reach by name.
        dynamic: whether it looks up globals by computed names.
    """

    def __init__(self, value: object) -> None:
        self.complete, self.dynamic = True, False
        self.modules: dict[str, ModuleType] = {}
        self.whole: list[ModuleType] = []
        self.imports: dict[str, ModuleType] = {}
        self.packages: dict[str, str] = {}
        self.settings: dict[tuple[str, str], object] = {}
        self.environment: dict[str, str] = {}
        self.generators: list[Any] = []
        self.globals: list[object] = []
        self._hash = hashlib.sha256()
        self._seen: dict[int, tuple[int, object]] = {}
        self.outside: set[str] = set()
        self._texts: set[str] = set()
        waiting = [iter([value])]
        while waiting:  # not by recursion, which a long chain of objects would exhaust
            for each in waiting[-1]:
                if (parts := self._parts(each)) is not None:
                    waiting.append(parts)
                    break
            else:
                waiting.pop()
                self._note("end")
        if self._texts & {"environ", "getenv"}:
            self.environment = {name: os.environ[name] for name in self._texts & os.environ.keys()}
        self._note(sorted(self.packages.items()), sorted(self.environment.items()))
        self.digest = self._hash.hexdigest()[:16]

    def _note(self, *facts: object) -> None:
        self._hash.update(ascii(facts).encode())

    def _parts(self, value: Any) -> Iterator[object] | None:
        if isinstance(value, np.generic):
            value = value.item()
        if type(value) in _SCALARS:
            self._note(value)
        elif type(value) is str or isinstance(value, os.PathLike):
            self._texts.add(text := os.fsdecode(value))
            self._note(_text_or_file(text, isinstance(value, os.PathLike)))
        elif id(value) in self._seen:
            self._note("again", self._seen[id(value)][0])
        else:
            if type(value) not in (tuple, frozenset):  # whether equal ones are one is chance
                self._seen[id(value)] = len(self._seen), value
            self._note(type(value).__name__)
            return self._inside(value)
        return None

    def _inside(self, value: Any) -> Iterator[object]:
        kind = type(value)
        if kind in (list, tuple):
            yield from value
        elif kind in (dict, MappingProxyType):
            yield from list(value.items())
        elif kind in (set, frozenset):
            yield from sorted(value, key=repr)
        elif kind is np.ndarray and not value.dtype.hasobject:
            self._note(value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest())
        elif isinstance(value, GENERATORS):
            self.generators.append(value)
        elif value is os.environ:
            self._texts.add("environ")
        elif isinstance(value, ModuleType):
            if self._is_users(value.__name__, vars(value)):
                self.whole.append(value)
                self.globals += vars(value).values()
                yield from _named(vars(value))
        elif isinstance(value, FunctionType):
            yield from self._function(value)
        elif isinstance(value, CodeType):
            yield from self._code(value, {})
        elif isinstance(value, type):
            self._note(value.__qualname__)
            if self._is_users(value.__module__, _namespace(value.__module__)):
                yield from (*value.__bases__, *_named(vars(value)))
        elif isinstance(value, MethodType):
            yield from (value.__func__, value.__self__)
        elif isinstance(value, property):
            yield from (value.fget, value.fset)
        elif isinstance(value, cached_property):
            yield value.func
        elif isinstance(value, staticmethod | classmethod):
            yield value.__func__
        elif kind.__module__.startswith(("numba", "functools")) and hasattr(value, "__wrapped__"):
            yield from (kind, value.__wrapped__)  # what they have compiled or cached is no input
        else:
            yield from self._reduced(value)

    def _reduced(self, value: Any) -> Iterator[object]:
        """Any other object is what pickle would save of it."""
        try:
            reducer = copyreg.dispatch_table.get(type(value))
            parts: Any = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:
            self.complete = False
            parts = (getattr(value, "__dict__", None),)
        if isinstance(parts, str):
            self._note(parts)
            if isinstance(home := getattr(value, "__module__", None), str):
                self._is_users(home, _namespace(home))
        else:
            yield from (type(value), *parts[:3], *(list(items or ()) for items in parts[3:5]))

    def _function(self, function: FunctionType) -> Iterator[object]:
        namespace, home = function.__globals__, str(function.__module__)
        self._note(function.__qualname__)
        if self._is_users(str(namespace.get("__name__")), namespace):
            yield from self._code(function.__code__, namespace)
            yield from (function.__defaults__, function.__kwdefaults__, vars(function))
        elif "<" not in function.__qualname__ and not self._is_users(home, _namespace(home)):
            return  # unless a library made it, perhaps around a function of the user's
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # it is still empty
                yield cell.cell_contents

    def _code(self, code: CodeType, namespace: Mapping[str, Any]) -> Iterator[object]:
        self._note(code.co_varnames, code.co_argcount, code.co_kwonlyargcount)
        self._texts.update(code.co_names)
        constants: list[Any] = []
        for step in dis.get_instructions(code):
            if step.opname in ("NOP", "EXTENDED_ARG"):
                continue
            self._note(step.opname)
            if isinstance(step.argval, CodeType):
                yield from self._code(step.argval, namespace)
            elif step.opname == "STORE_NAME" or step.opcode in dis.hasjrel:
                self._note(step.argval)
            else:
                yield step.argval if step.opcode in dis.hasconst else str(step.argval)
            if step.opname in ("LOAD_CONST", "LOAD_SMALL_INT"):
                constants.append(step.argval)
            elif step.opname == "IMPORT_NAME":
                yield from self._imported(step.argval, *constants[-2:], namespace)  # type: ignore[call-arg]
            elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                self.dynamic |= step.argval in ("globals", "eval", "exec")
                if step.argval in namespace and step.argval not in ("__name__", "__builtins__"):
                    self.globals.append(value := namespace[step.argval])
                    yield from (value, *self._settings(value, code.co_names))

    def _settings(self, module: object, names: tuple[str, ...]) -> Iterator[object]:
        """Such as `simulator.RATE`, which the caller may have set."""
        if not isinstance(module, ModuleType) or module in self.whole:
            return
        home = module.__name__
        if home.partition(".")[0] in sys.stdlib_module_names:
            return
        for name in filter(vars(module).__contains__, names):
            value = vars(module)[name]
            if type(value) in (bool, int, float, str) and not name.startswith("__"):
                self.settings[home, name] = value
            if isinstance(value, (*_SCALARS, str, FunctionType, type)):
                yield value

    def _imported(
        self, name: str, level: int, members: tuple[str, ...] | None, namespace: Mapping[str, Any]
    ) -> Iterator[object]:
        found = []
        # An import that fails here will fail in the function too, or is never reached there.
        with suppress(Exception):
            name = importlib.util.resolve_name("." * level + name, namespace.get("__package__"))
            top = name.partition(".")[0]
            spec = None if top in sys.modules else importlib.util.find_spec(top)
            where = _namespace(top) or {"__file__": spec and spec.origin}
            if (spec or top in sys.modules) and self._is_users(top, where):
                __import__(name, fromlist=members or ())
                found = [each for each in sys.modules if f"{name}.".startswith(f"{each}.")]
                found += [f"{name}.{m}" for m in members or () if f"{name}.{m}" in sys.modules]
        for each in sorted(found):
            self.imports[each] = sys.modules[each]
            yield sys.modules[each]

    def _is_users(self, name: str, namespace: Mapping[str, Any]) -> bool:
        """Either way, the module is recorded."""
        file = namespace.get("__file__")
        if name in self.outside:
            return False
        if name in self.modules or installed.is_users(name, file):
            if name != "__main__" and _namespace(name) is namespace and name in sys.modules:
                self.modules[name] = sys.modules[name]
            return True
        self.outside.add(name)
        self._note(name)
        found = installed.versions(name, file)
        self.packages |= found
        top = name.partition(".")[0]
        if file and top not in sys.stdlib_module_names and not top.startswith("rateyield"):
            # It may have been built in place, or edited without a new version.
            self._note(content := _content(file))
            self.packages |= {} if found else {name: content}
        return False


def _namespace(module: str) -> Mapping[str, Any]:
    return getattr(sys.modules.get(module), "__dict__", {})


def _named(namespace: Mapping[str, Any]) -> list[tuple[str, Any]]:
    return [(name, namespace[name]) for name in sorted(namespace) if name not in _BOOKKEEPING]


def _text_or_file(text: str, is_path: bool) -> object:
    """A file counts by its content, and a path is the same in a checkout elsewhere."""
    if is_path or (len(text) < 4096 and any(sign in text for sign in "./\\")):
        with suppress(OSError, ValueError):
            if os.path.exists(text):
                place = os.path.relpath(text) if os.path.isabs(text) else text
                return place, os.path.isfile(text) and _content(text)
    return text


def _content(file: str) -> str:
    try:
        about = os.stat(file)
        return _hash_of(file, about.st_mtime_ns, about.st_size)
    except OSError:
        return ""


@lru_cache(maxsize=4096)
def _hash_of(file: str, changed: int, size: int) -> str:
    with open(file, "rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()[:16]
