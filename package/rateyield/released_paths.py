"""Keeps documented import paths working after their modules have moved.

`rateyield.theory` and `rateyield.sweep` are functions, so no real package can have those names.
`import rateyield.theory.paper as p` looks for `paper` on the function, and the other forms of
import look in `sys.modules`. A stand-in in both places loads the real module when it is first used.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from types import ModuleType


def forward(function: Callable[..., object], **moved: str) -> None:
    """Make `rateyield.<function>.<keyword>` stand for the module that the keyword names."""
    name = f"rateyield.{function.__name__}"
    package = sys.modules[name] = module_from_spec(ModuleSpec(name, None, is_package=True))
    for old, new in moved.items():
        module = sys.modules[f"{name}.{old}"] = _stand_in(f"{name}.{old}", new)
        setattr(package, old, module)
        setattr(function, old, module)


def _stand_in(old: str, new: str) -> ModuleType:
    def names() -> list[str]:
        return [name for name in dir(import_module(new)) if not name.startswith("_")]

    def attribute(name: str) -> object:
        if name == "__all__":
            return names()
        if name.startswith("__"):  # tools ask every module for these, which must load nothing
            raise AttributeError(name)
        return getattr(import_module(new), name)

    module = module_from_spec(ModuleSpec(old, None))
    vars(module).update(__getattr__=attribute, __dir__=names, __doc__=f"Stands for {new}.")
    return module
