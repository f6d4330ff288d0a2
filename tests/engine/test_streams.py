"""Random streams against numpy's SFC64."""

import numpy as np
import pytest

from engine import kernels
from rateyield.engine.streams import stream_for


def in_numpy(words):
    generator = np.random.SFC64()
    generator.state = generator.state | {"state": {"state": np.array(words, np.uint64)}}
    return generator


def test_bits_and_the_state_they_leave_are_numpys():
    stream, out = stream_for("bits"), np.empty(1000, np.uint64)
    copy = in_numpy(stream)
    kernels.fill_bits(stream, out)
    np.testing.assert_array_equal(out, copy.random_raw(1000))
    np.testing.assert_array_equal(stream, copy.state["state"]["state"])


def test_uniforms_are_numpys():
    stream, out = stream_for("uniform"), np.empty(1000)
    expected = np.random.Generator(in_numpy(stream)).random(1000)
    kernels.fill_uniform(stream, out)
    np.testing.assert_array_equal(out, expected)


@pytest.mark.parametrize("bound", [1, 3, 2**32 + 1, 2**63 - 1])
def test_a_bounded_draw_scales_all_64_bits(bound):
    stream, out = stream_for("below"), np.empty(1000, np.int64)
    expected = [bits * bound >> 64 for bits in in_numpy(stream).random_raw(1000).tolist()]
    kernels.fill_below(stream, bound, out)
    assert out.tolist() == expected


def test_a_child_is_seeded_as_sfc64_is_from_three_of_its_parents_draws():
    parent, child = stream_for("parent"), stream_for("anything")
    parents_copy = in_numpy(parent)
    childs_copy = in_numpy([*parents_copy.random_raw(3).tolist(), 1])
    childs_copy.random_raw(12)
    kernels.branch(parent, child)
    np.testing.assert_array_equal(child, childs_copy.state["state"]["state"])
    np.testing.assert_array_equal(parent, parents_copy.state["state"]["state"])


def test_a_stream_depends_on_its_name_alone():
    first = stream_for(1, {"gamma": 2.0, "delta": 0.5}, "main", 0)
    before = first.copy()
    kernels.fill_bits(first, np.empty(5, np.uint64))
    np.testing.assert_array_equal(stream_for(1, {"delta": 0.5, "gamma": 2.0}, "main", 0), before)


def test_names_that_look_alike_share_no_word():
    names = [(1, 23), (12, 3), (23, 1), (123,), ("1", 23), (1, 23, 0), ([1, 23],)]
    assert len({word for name in names for word in stream_for(*name).tolist()}) == 4 * len(names)
