"""A model that is edited for ever does not grow, and reading one element takes no time for the others."""

import gc
import pickle
import tracemalloc
from fractions import Fraction as F

import numpy as np
import pytest

import lpmodel as lp


def churn(m, x, rounds=1):
    for _ in range(rounds):
        m.remove(m.add(x[[0] * 100] <= 50))


def traced(work, collect=False):
    """The bytes that stay allocated, and the most that were."""
    tracemalloc.start()
    try:
        work()
        if collect:
            gc.collect()
        return tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("kind", ["block", "singles", "soft", "abs", "again"])
def test_rounds_of_adding_and_removing_leave_nothing(kind):
    m = lp.Model()
    x = m.variables("x", 100, upper=9)
    kept, same = m.add(x.sum() <= 5), x <= 1
    add = {
        "block": lambda: m.add(x / 3 <= F(1, 3), name="cuts"),
        "singles": lambda: [m.add(x[k] + 0.1 <= 2) for k in range(20)],
        "soft": lambda: m.add(x <= 1, penalty=2),
        "abs": lambda: m.add(abs(x) <= 1),
        "again": lambda: m.add(same),
    }[kind]

    def rounds(count):
        for _ in range(count):
            m.remove(add())

    rounds(4)
    assert traced(lambda: rounds(12), collect=True)[0] < 25_000
    assert (m._rows.register.size < 100, len(m._rows.bodies) < 100, kept.rhs) == (True, True, 5)


def test_old_handles_and_solutions_keep_working():
    m = lp.Model()
    x = m.variables("x", 2)
    m.maximize(x.sum())
    limit = x <= [1, 2]
    early, cap = m.add(limit, name="early"), m.add(x.sum() <= 10, name="cap")
    first, twin = m.solve(), m.copy()
    m.remove(early)
    churn(m, x, 3)
    assert (early[1].name, early.rhs.tolist(), repr(early[0])) == ("early[1]", [1, 2], "early[0]: x[0] <= 1")
    assert first.dual(early).tolist() == twin.solve().dual(early).tolist() == [1, 1]
    cap.rhs = 7
    second = m.solve(start=first)
    assert (second.objective, second.dual(cap), first.dual(cap), cap) == (7, 1, 0, m.constraint("cap"))
    for slip in (lambda: m.remove(early), lambda: second.dual(limit), lambda: setattr(early, "rhs", 3)):
        with pytest.raises(lp.Error, match=r"'early\[0\]' was removed"):
            slip()
    late = m.add(limit, name="early")
    third = m.solve()
    m.remove(limit)
    churn(m, x, 3)
    assert first.dual(limit).tolist() == third.dual(limit).tolist() == third.dual(late).tolist() == [1, 1]
    with pytest.raises(lp.Error, match="added after"):
        first.dual(late)


@pytest.mark.parametrize("seed", range(4))
def test_random_edits_give_the_model_that_is_written_afresh(seed, tmp_path):
    rng = np.random.default_rng(seed)
    m = lp.Model()
    m.variables("x", 3)
    writes = [
        lambda x, k: (x[k % 3] / 3 + 0.1 <= k, None),
        lambda x, k: (x[np.arange(30) % 3] <= F(k, 7), None),
        lambda x, k: (x >= k, k + 1),
        lambda x, k: (abs(x - 1) <= k, None),
    ]
    live = {}
    for k in range(120):
        write = writes[rng.integers(4)]
        constraint, penalty = write(m["x"], k)
        live[k] = write, m.add(constraint, name=f"r{k}", penalty=penalty)
        while len(live) > 6:
            m.remove(live.pop(rng.choice(list(live)))[1])
        if k % 25 == 0:
            m, live = pickle.loads(pickle.dumps((m, {key: (writes.index(w), row) for key, (w, row) in live.items()})))
            live = {key: (writes[w], row) for key, (w, row) in live.items()}
    fresh = lp.Model()
    fresh.variables("x", 3)
    for k, (write, row) in live.items():
        constraint, penalty = write(fresh["x"], k)
        assert repr(fresh.add(constraint, name=f"r{k}", penalty=penalty)) == repr(row)
    ours, theirs = m._program(exact=True), fresh._program(exact=True)
    assert m._rows.register.serials.dropped
    assert (ours.row_names, vars(ours.exact), ours.c.tolist()) == (
        theirs.row_names,
        vars(theirs.exact),
        theirs.c.tolist(),
    )
    assert (ours.A.toarray() == theirs.A.toarray()).all() and (ours.row_upper == theirs.row_upper).all()


def test_a_block_that_has_lost_some_rows_keeps_the_rest():
    m = lp.Model()
    x = m.variables("x", 3, upper=9)
    gone, rows = m.add(x <= 0), m.add(x <= [1, 2, 3], name="rows")
    m.remove([gone, m.constraint("rows")[1]])
    churn(m, x)
    m.maximize(x.sum())
    assert (m.solve().x.tolist(), m.solve().dual(rows).to_dict()) == ([1, 9, 3], {0: 1, 2: 1})
    assert m.constraint("rows").labels == ((0, 2),)


def test_reading_one_label_allocates_nothing_for_the_others():
    size = 4000
    m = lp.Model()
    x = m.variables("x", [f"k{k}" for k in range(size)])
    floor, double = x >= 1, 2 * x
    rows = m.add(floor, name="floor")
    m.minimize(x.sum())
    s = m.solve()
    blocks = [
        *(lambda key=key: s[key] for key in (x, "x", double, rows, floor, "floor")),
        *(lambda read=read: read(rows) for read in (s.dual, s.slack, s.violation)),
        *(lambda name=name: getattr(rows, name) for name in ("rhs", "lower", "upper", "penalty", "expression")),
        *(lambda name=name: getattr(x, name) for name in ("lower", "upper", "integer")),
        lambda: s.reduced_cost(x),
        lambda: s.best_plan[x],
        lambda: s.rhs_range(rows)[0],
        lambda: s.cost_range(x)[1],
        lambda: m["x"],
        lambda: m.constraint("floor"),
    ]
    for block in blocks:
        block()["k1"]
        assert traced(lambda block=block: block()["k7"])[1] < 4 * size
    assert pickle.loads(pickle.dumps(s))[x]["k7"] == 1


def test_what_was_read_is_never_stale():
    m = lp.Model()
    x = m.variables("x", 2, lower=1)
    rows = m.add(x <= 5)
    s = m.solve()
    before = s[x].tolist()
    s[x][0] = 99
    assert s[x].tolist() == before
    assert [s[k * x][0] for k in range(5)] == [k * before[0] for k in range(5)]
    assert (x.lower[0], x.integer[0], rows.rhs[0], rows.penalty[0]) == (1, False, 5, np.inf)
    x[0].lower, x[0].integer, rows[0].rhs, rows[0].penalty = 2, True, 6, 7
    assert (x.lower[0], x.integer[0], rows.rhs[0], rows.penalty[0]) == (2, True, 6, 7)
