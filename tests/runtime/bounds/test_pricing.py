from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

from distprox.runtime.bounds.pricing import Program


def path_program(weights):
    """For independent sets in a path: each edge has room for one end."""
    edges = [0b11 << v for v in range(len(weights) - 1)]
    return Program(weights, 2 ** len(weights) - 1, lambda among: [(e, 1) for e in edges if e & among == e])


def loss(weights):
    program = path_program(weights)
    program.relax(60, 60)
    return sum(price for _, price in program.prices)


@pytest.mark.parametrize(
    ("weights", "least"),
    [([10**12, 3000, 5000, 4000, 2000], 7000), ([10**12, 10**12, 0, 1000, 1000, 1000], 10**12 + 1000)],
)
def test_outliers_neither_hide_the_other_weights_nor_lose_their_own(weights, least):
    assert least - len(weights) <= loss(weights) <= least


def test_only_a_linear_solve_counts_the_time_before_it(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getRunTime", lambda _: 1000.0)
    program = path_program([1, 1, 1])
    program.relax(60, 60)
    assert program.highs.getOptions().time_limit == 1060
    program.guess(60)
    assert program.highs.getOptions().time_limit <= 60


def test_one_thread_unless_a_pool_is_there_already():
    def alone():
        program = path_program([1, 1, 1])
        program.relax(60, 60)
        return program.highs.getOptions().threads

    def after_other_code():
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 2)
        other.addVar(0, 1)
        other.run()
        return loss([5, 5])

    for task, expected in ((alone, 1), (after_other_code, 5)):
        with ThreadPoolExecutor(1) as thread:
            assert thread.submit(task).result() == expected
