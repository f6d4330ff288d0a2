"""A user's function and arguments, packed so that another process runs just what is loaded here."""

import copy
import importlib
import io
import marshal
import os
import pickle
import random
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from rateyield.execution.remote import ClusterError
from rateyield.inputs import InputError
from rateyield_validation.harness import installed
from rateyield_validation.harness.survey import Survey

Work = tuple[Callable[..., Any], Mapping[str, Any]]
_CACHED = type(cache(len))


def _global_generators() -> list[Any]:
    return [random.seed.__self__, np.random.normal.__self__]  # type: ignore[attr-defined]


def _global_generator(index: int) -> Any:
    return _global_generators()[index]


class Simulator:
    """Calls a function so that no replicate depends on which ones its process ran before."""

    def __init__(self, work: Work, survey: Survey) -> None:
        self._work = work
        own = [each for each in survey.generators if each not in _global_generators()]
        self._generators = [*_global_generators(), *own]
        self._compiled = "numba" in survey.packages
        shared = (*self._generators, *survey.globals, *survey.whole)
        self._shared = {id(each): each for each in shared}

    def __call__(self, stream: bytes) -> Any:
        """The generators that it finds by itself are seeded too, or workers would repeat draws."""
        for index, generator in enumerate(self._generators):
            _seed(generator, int.from_bytes(stream) << 32 | index + 1)
        if self._compiled:
            _numba_seeder()(*np.frombuffer(stream[:8], "<u4").tolist())
        function, arguments = self._work
        with suppress(TypeError, ValueError, pickle.PickleError):  # it holds a lock, or the like
            function, arguments = copy.deepcopy(self._work, dict(self._shared))
        return function(np.random.default_rng(list(stream)), **arguments)


def _seed(generator: Any, seed: int) -> None:
    if isinstance(generator, random.Random):
        generator.seed(seed)
    elif isinstance(generator, np.random.RandomState):
        # Not the words that Python's generator would make of this seed, which is the same kind.
        generator.seed(np.frombuffer(seed.to_bytes(40), "<u4"))
    else:
        bits = getattr(generator, "bit_generator", generator)
        bits.state = type(bits)(seed).state


@cache
def _numba_seeder() -> Callable[[int, int], None]:
    """Compiled code has global generators of its own, which only compiled code can seed."""
    import numba

    def seed(first: int, second: int) -> None:
        random.seed(first)
        np.random.seed(second)

    return numba.njit(seed)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Parcel:
    """`digest` is given if the worker must import the user's modules, and so may get others."""

    data: bytes
    packages: tuple[tuple[str, str], ...]
    digest: str | None


def pack(work: Work, survey: Survey) -> Parcel:
    """The user's modules travel too. If they cannot, the worker imports them."""
    if survey.dynamic:
        raise pickle.PicklingError("it uses globals(), eval() or exec()")
    packages = tuple(survey.packages.items())
    around = survey.settings, survey.environment
    with suppress(Exception), ExitStack() as stack:
        for name in survey.modules.keys() - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(survey.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, survey.modules[name])
        return Parcel(_pickled((work, survey.imports, *around), survey.whole), packages, None)
    return Parcel(_pickled((work, {}, *around), []), packages, survey.digest)


@lru_cache(maxsize=1)  # only the last, since parcels may set the same class or module differently
def unpack(parcel: Parcel) -> Simulator:
    work, imports, settings, environment = pickle.loads(parcel.data)
    sys.modules.update(imports)
    os.environ.update(environment)
    for (module, name), value in settings.items():
        setattr(importlib.import_module(module), name, value)
    survey = Survey(work)
    for name, ours in parcel.packages:
        if (theirs := survey.packages.get(name, ours)) != ours:
            raise ClusterError(
                f"A worker has {name} {theirs}, but this process has {ours}. Install the same "
                "version on all workers, and restart them."
            )
    if parcel.digest not in (None, survey.digest):
        raise InputError(
            f"{', '.join(survey.modules)} cannot be sent to a worker, and importing it there gives "
            "other code or values than are loaded here. If you edited it, restart Python. If you "
            "set values in it, pass them as arguments instead."
        )
    return Simulator(work, survey)


def _pickled(value: object, modules: list[ModuleType]) -> bytes:
    _Pickler(file := io.BytesIO(), modules).dump(value)
    return file.getvalue()


@dataclass
class _NamespaceOf:
    module: ModuleType

    def __reduce__(self) -> tuple[Any, ...]:
        return vars, (self.module,)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """cloudpickle would part a module from its functions' globals, so that `module.rate = 2` in a
    replicate did nothing. It would also copy the global generators, and refuse cached functions.
    """

    def __init__(self, file: io.BytesIO, modules: list[ModuleType]) -> None:
        super().__init__(file)
        self._modules = {id(vars(module)): module for module in modules}
        self._generators = {id(each): index for index, each in enumerate(_global_generators())}

    def reducer_override(self, value: Any) -> Any:
        if id(value) in self._generators:
            return _global_generator, (self._generators[id(value)],)
        if isinstance(value, CodeType):  # with its file's name, for errors and numba's cache
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, ModuleType) and id(vars(value)) in self._modules:
            unsent = ("__builtins__", "__loader__", "__spec__")
            state = {name: item for name, item in vars(value).items() if name not in unsent}
            return ModuleType, (value.__name__,), state
        if isinstance(value, ModuleType) and type(value) is not ModuleType:  # as msprime is
            return importlib.import_module, (value.__name__,)
        if isinstance(value, _CACHED) and _is_users(value.__wrapped__):
            return _cached, (value.__wrapped__, value.cache_parameters())
        reduced = super().reducer_override(value)
        by_value = isinstance(value, FunctionType) and reduced is not NotImplemented
        if by_value and (module := self._modules.get(id(value.__globals__))):
            make, (code, _, *others), *state = reduced
            return make, (code, _NamespaceOf(module), *others), *state
        return reduced


def _is_users(function: object) -> bool:
    return isinstance(function, FunctionType) and installed.is_users(
        function.__module__, function.__globals__.get("__file__")
    )


def _cached(function: FunctionType, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
