import numpy as np

from ipm.core.capacity import WORTH_RESERVING, extended, with_capacity


def test_the_room_is_given_once():
    array = with_capacity(WORTH_RESERVING, 2)
    array[:] = 7
    first, second = extended(array, np.array([1, 2])), extended(array, np.array([3, 4]))
    assert (first[-3:].tolist(), second[-3:].tolist(), array[-1]) == ([7, 1, 2], [7, 3, 4], 7)
    assert np.shares_memory(first, array)
    assert not np.shares_memory(second, array)


def test_anything_else_is_copied():
    array = with_capacity(WORTH_RESERVING, 2)
    for head, tail in ((array[:-1], [1]), (array[::-1], [1]), (array, [1, 2, 3]), (np.zeros(9)[:5], [1])):
        assert extended(head, np.array(tail)).tolist() == [0] * len(head) + tail
        assert not array.any()
