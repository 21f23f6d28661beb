"""Indicators, special ordered sets and semi-continuous variables in MPS and LP files."""

import highspy
import pytest

import lpmodel as lp
from tests.support.conditional import KINDS, Conditional

pytestmark = pytest.mark.parametrize("suffix", ["mps", "lp"])


def everything():
    m = lp.Model("all kinds")
    x = m.variables("x", ["a b", "c", "S1"], lower=[0, -2, 0], upper=[4, 6, 5])
    batch, crates = (
        m.variable("batch", 2.5, semicontinuous=True),
        m.variable("S2", 3, 8, integer=True, semicontinuous=True),
    )
    on = m.variables("on", 2, binary=True)
    m.add(x.sum() + batch + crates <= 12, name="room")
    m.add(lp.between(1, x["c"] + batch, 2.2), name="band", when=on[0])
    m.add(crates == 0, name="none", when=1 - on[0])
    m.add(x["c"] >= 5, name="much", when=on[1])
    m.add(lp.sos2([x["S1"], x["a b"], x["c"]]), name="near by")
    m.add(lp.sos1([x["S1"], crates]), name="7")
    m.maximize([3, 2, 4] @ x + batch + 4.5 * crates + on.sum() + 1)
    return m


def by_scip(path):
    peer = pytest.importorskip("pyscipopt").Model()
    peer.hideOutput()
    peer.readProblem(str(path))
    return peer


def test_a_file_reads_back_as_the_same_model(tmp_path, suffix):
    m = everything()
    m.write(path := tmp_path / f"m.{suffix}")
    assert str(lp.read(path)) == str(m)
    assert lp.read(path).solve().objective == m.solve().objective == 49
    peer = by_scip(path)
    peer.optimize()
    assert peer.getObjVal() == pytest.approx(49)


@pytest.mark.parametrize("value", [0, 1])
def test_a_switch_may_be_fixed(tmp_path, suffix, value):
    m = everything()
    m["on[0]"].fix(value)
    m.write(path := tmp_path / f"m.{suffix}")
    peer = by_scip(path)
    peer.optimize()
    assert lp.read(path).solve().objective == m.solve().objective == pytest.approx(peer.getObjVal())


def test_a_set_that_no_file_can_state_is_written_by_its_rows(tmp_path, suffix):
    m = lp.Model()
    x = m.variables("x", 3, upper=[4, 6, 5])
    m.remove(m.add(lp.sos1(x)))
    m.add(lp.sos1(x[:2]), penalty=0.5)
    m.add(lp.sos1([x[1] - 1, x[2]]))
    m.maximize(x.sum())
    m.write(path := tmp_path / f"m.{suffix}")
    assert lp.read(path).solve().objective == m.solve().objective == 9.5


@pytest.mark.filterwarnings("ignore:.*is in no row")
@pytest.mark.parametrize("kind", KINDS)
def test_scip_reads_ours_and_we_read_what_it_writes(tmp_path, suffix, kind):
    solved = ((m, m.solve(gap=0)) for m in (Conditional(kind, seed, True).model for seed in range(9)))
    m, s = next((m, s) for m, s in solved if s.status == "optimal")
    m.write(ours := tmp_path / f"ours.{suffix}")
    assert lp.read(ours).solve(gap=0).objective == pytest.approx(s.objective)
    if kind == "semi":  # SCIP takes no negative ones, and writes none
        return
    peer = by_scip(ours)
    peer.writeProblem(str(theirs := tmp_path / f"theirs.{suffix}"), verbose=False)
    peer.optimize()
    assert peer.getObjVal() == pytest.approx(s.objective, abs=1e-5)
    assert lp.read(theirs).solve(gap=0).objective == pytest.approx(s.objective)


def test_highs_reads_our_semicontinuous_variables_and_we_read_its(tmp_path, suffix):
    m = lp.Model()
    x = m.variables("x", 4, lower=[2.5, 3, 4, 6], upper=[9, 8, 4, 7], integer=[0, 1, 0, 1], semicontinuous=True)
    m.add(x >= [1, 3.5, 0, 0])
    m.minimize(x.sum())
    m.write(ours := tmp_path / f"ours.{suffix}")
    peer = highspy.Highs()
    peer.silent()
    peer.readModel(str(ours))
    peer.writeModel(str(theirs := tmp_path / f"theirs.{suffix}"))
    peer.run()
    assert peer.getObjectiveValue() == lp.read(theirs).solve().objective == 6.5


SETS = {
    "mps": [
        " S2 s\n    z 3\n    x 1\n    y 2",
        " S2 SOS s 1\n    s x 1\n    s z 3\n    s y 2",
        " s2\n x 0.5\n z 7\n y 2",
    ],
    "lp": [" s: S2:: z:3 x:1 y:2", " s : s2 :: x : -1\n z : 3 y : 2", " S2:: x:1 y:2 z:3"],
}
FILES = {
    "mps": "NAME\nROWS\n N c\nCOLUMNS\n x c -3\n y c -1\n z c -2\nBOUNDS\n UP B x 1\n UP B y 1\n"
    " UP B z 1\nSOS\n{}\nENDATA\n",
    "lp": "Minimize\n -3 x - y - 2 z\nSubject To\nBounds\n x <= 1\n y <= 1\n z <= 1\nSOS\n{}\nEnd\n",
}


@pytest.mark.parametrize("style", range(3))
def test_weights_order_a_set(tmp_path, suffix, style):
    (path := tmp_path / f"m.{suffix}").write_text(FILES[suffix].format(SETS[suffix][style]))
    m = lp.read(path)
    assert "sos2(x, y, z)" in str(m) and m.solve().objective == -4
