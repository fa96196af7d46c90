import threading

import pytest

from vr4pv.threads import ahead, in_parallel

RUNS = [slice(n, n + 1) for n in range(50)]


def test_work_done_ahead_comes_in_order_even_if_it_shares_out_work_itself():
    def work(rows):
        return sum(in_parallel(lambda some: rows.start * (some.stop - some.start), 10))

    assert list(ahead(work, RUNS)) == list(range(0, 500, 10))


def test_no_work_is_left_running_after_a_failure():
    running = set()

    def work(rows):
        if rows.start == 3:
            raise ValueError("three")
        running.add(rows.start)
        threading.Event().wait(0.01)
        running.remove(rows.start)

    with pytest.raises(ValueError, match="three"):
        list(ahead(work, RUNS))
    assert not running
