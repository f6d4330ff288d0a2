"""The engine's random numbers, drawn in bulk."""

import numpy as np
from numpy.typing import NDArray

from rateyield.engine.binomial import Binomial, binomial, tabulate
from rateyield.engine.jit import entry
from rateyield.engine.streams import Stream, bits, branch, stream_for, uniform, uniforms
from rateyield_validation.amado2016.experiments.engine_setup import Random


def binomial_counts(
    random: Random, trials: int, chance: float, draws: int
) -> tuple[list[int], list[int]]:
    """The numbers of successes that were drawn, and how often each was."""
    out = np.empty(draws, np.int64)
    _fill_binomial(stream_for(int(random.integers(2**63))), tabulate(chance), trials, out)
    values, counts = np.unique(out, return_counts=True)
    return values.tolist(), counts.tolist()


def unlike_numpy(random: Random, draws: int) -> int:
    """How many draws from a stream, and from one branched off it, differ from numpy's SFC64."""
    stream = stream_for(int(random.integers(2**63)))
    generator = np.random.SFC64()
    generator.state = {**generator.state, "state": {"state": stream.copy()}}
    ahead, expected = uniforms(stream, draws), np.random.Generator(generator).random(draws)
    words = np.array([*generator.random_raw(3), 1], np.uint64)
    generator.state = {**generator.state, "state": {"state": words}}
    found, branched = np.empty(draws), np.empty(draws, np.uint64)
    _fill_both(stream, stream.copy(), found, branched)
    wrong = (ahead != expected) | (found != expected)
    return int(wrong.sum() + (branched != generator.random_raw(12 + draws)[12:]).sum())


@entry
def _fill_binomial(stream: Stream, table: Binomial, trials: int, out: NDArray[np.int64]) -> None:
    for index in range(len(out)):
        out[index] = binomial(stream, table, trials)


@entry
def _fill_both(stream: Stream, child: Stream, own: NDArray[np.float64], branched: Stream) -> None:
    for index in range(len(own)):
        own[index] = uniform(stream)
    branch(stream, child)
    for index in range(len(branched)):
        branched[index] = bits(child)
