import gzip
import os
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csc_array

from lpmodel.errors import FileFormatError
from lpmodel.formats import read_program, spelling, write_program
from lpmodel.program import Program
from tests.support.data import problems
from tests.support.highs import read_form, verdict

INF = np.inf
pytestmark = pytest.mark.filterwarnings("error")
both_formats = pytest.mark.parametrize("suffix", ["mps", "lp"])


def program_of(A, **fields):
    m, n = np.shape(A)
    defaults = {
        "c": np.ones(n),
        "row_lower": np.ones(m),
        "row_upper": np.full(m, INF),
        "lower": np.zeros(n),
        "upper": np.full(n, INF),
        "integer": np.zeros(n, bool),
        "variable_names": [f"x{j}" for j in range(n)],
        "row_names": [f"r{i}" for i in range(m)],
    }
    return Program(A=csc_array(np.asarray(A, float)), **defaults | fields)


def assert_same(read, written):
    for field in ("row_lower", "row_upper", "lower", "upper", "integer", "offset", "maximize", "name"):
        assert np.array_equal(getattr(read, field), getattr(written, field)), field
    assert (read.c.tobytes(), read.A.data.tobytes()) == (written.c.tobytes(), written.A.data.tobytes())
    assert (read.A != written.A).nnz == 0
    assert (read.variable_names, read.row_names) == (written.variable_names, written.row_names)


LARGEST = {"maros-r7", "fit2d", "pilot87", "wood1p", "dfl001", "d2q06c", "80bau3b", "pilot", "woodw"}
AWKWARD = [
    "oat-bran",
    "oat bran",
    "oat_bran",
    "x[1]",
    "x(1)",
    "end",
    "RHS",
    "OBJ",
    "obj",
    "ONE_CONSTANT",
    "inflow",
    "e1",
    "2",
    "*",
    "$",
]
names = st.sampled_from([*AWKWARD, "a" * 300, "a" * 301, "'MARKER'", "a\nEnd", "r_high", "r"]) | st.text(max_size=4)
numbers = st.sampled_from([0.0, 1.0, -1.0, 1 / 3, 0.1, -0.7, 0.9]) | st.floats(allow_nan=False, allow_infinity=False)


@st.composite
def programs(draw):
    m, n = draw(st.integers(0, 4)), draw(st.integers(0, 4))

    def vector(size, elements=numbers, dtype=float):
        return np.array(draw(st.lists(elements, min_size=size, max_size=size)), dtype)

    return program_of(
        vector(m * n).reshape(m, n),
        c=vector(n),
        row_lower=vector(m, numbers | st.just(-INF)),
        row_upper=vector(m, numbers | st.just(INF)),
        lower=vector(n, numbers | st.just(-INF)),
        upper=vector(n, numbers | st.just(INF)),
        integer=vector(n, st.booleans(), bool),
        variable_names=draw(st.lists(names, min_size=n, max_size=n, unique=True)),
        row_names=draw(st.lists(names, min_size=m, max_size=m, unique=True)),
        offset=draw(numbers),
        maximize=draw(st.booleans()),
        name=draw(names),
    )


@both_formats
@settings(max_examples=60, derandomize=True, deadline=None)
@given(program=programs())
def test_a_round_trip_keeps_every_bit_and_name(tmp_path_factory, suffix, program):
    path = tmp_path_factory.getbasetemp() / f"trip.{suffix}"
    write_program(program, path)
    assert_same(read_program(path), program)


@both_formats
def test_highs_keeps_awkward_names_apart(tmp_path, suffix):
    count = len(AWKWARD)
    sides = {"row_lower": np.arange(count) - 0.7, "row_upper": np.arange(count) + 0.9, "lower": np.full(count, -INF)}
    program = program_of(np.eye(count), variable_names=AWKWARD, row_names=AWKWARD, offset=2.0, maximize=True, **sides)
    write_program(program, tmp_path / f"m.{suffix}")
    assert verdict(*read_form(tmp_path / f"m.{suffix}"))[1] == pytest.approx(-2 - sides["row_upper"].sum())


@both_formats
def test_integer_bounds_are_stated(tmp_path, suffix):
    write_program(program_of([[1]], integer=np.array([True])), tmp_path / f"m.{suffix}")
    form, integer = read_form(tmp_path / f"m.{suffix}")
    assert (form.lower[0], form.upper[0], integer[0]) == (0, INF, True)


@both_formats
@pytest.mark.parametrize(("path", "expected"), problems("netlib", lambda name: name not in LARGEST))
def test_highs_reads_what_we_write_of_netlib(tmp_path, suffix, path, expected):
    program, copy = read_program(path), tmp_path / f"m.{suffix}"
    write_program(program, copy)
    assert_same(read_program(copy), program)
    form, _ = read_form(copy)
    if form.A.shape == program.A.shape and program.A.nnz > 3000:  # the same numbers have the same optimum
        for field in ("c", "row_lower", "row_upper", "lower", "upper", "offset"):
            assert np.array_equal(getattr(form, field), getattr(program, field)), field
        assert abs(form.A - program.A).max() <= 1e-9
    else:
        assert verdict(form) == ("optimal", pytest.approx(float(expected), rel=1e-7))


@both_formats
def test_batches_leave_no_seams(tmp_path, suffix, monkeypatch):
    monkeypatch.setattr(spelling, "BATCH", 3)
    program = program_of([[0, 0, 0], [1, 2, 3], [0, 0, 0], [4, 0, 5], [6, 7, 0], [0, 0, 0]], integer=np.arange(3) == 1)
    write_program(program, tmp_path / f"m.{suffix}")
    assert_same(read_program(tmp_path / f"m.{suffix}"), program)


def test_long_rows_are_wrapped(tmp_path):
    write_program(program_of(np.full((1, 50_000), -1 / 3)), tmp_path / "m.lp")
    assert max(map(len, (tmp_path / "m.lp").read_text().splitlines())) <= 255


def test_the_constant_of_an_lp_file_rides_on_a_fixed_variable(tmp_path):
    path = tmp_path / "m.lp"
    write_program(program_of([[2]], offset=-7.0), path)
    form, _ = read_form(path)
    assert (form.offset, form.c[1], form.lower[1], form.upper[1]) == (0, -7, 1, 1)
    path.write_text(path.read_text().replace("+ 2 x0", "+ 2 x0 + ONE_CONSTANT"))
    assert read_program(path).A.toarray().tolist() == [[2, 1]]


def test_an_edited_side_of_a_range_stays_a_row(tmp_path):
    path = tmp_path / "m.lp"
    write_program(program_of([[2]], row_upper=np.array([5.0])), path)
    path.write_text(path.read_text().replace("r0_high: + 2", "r0_high: + 3"))
    assert read_program(path).A.toarray().tolist() == [[2], [3]]


@pytest.mark.parametrize(("suffix", "magic"), [("gz", b"\x1f\x8b"), ("bz2", b"BZh"), ("xz", b"\xfd7z")])
def test_compressed(tmp_path, suffix, magic):
    program, path = program_of([[1, 2]]), tmp_path / f"m.lp.{suffix}"
    write_program(program, path)
    assert path.read_bytes().startswith(magic)
    assert_same(read_program(path), program)


@both_formats
@pytest.mark.parametrize("failure", ["model", "disk"])
def test_a_failure_leaves_the_old_file_whole(tmp_path, suffix, failure, monkeypatch):
    path, program = tmp_path / f"m.{suffix}.gz", program_of([[1]])
    path.write_bytes(gzip.compress(b"old"))

    def full_disk(descriptor):
        raise OSError("No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(FileFormatError if failure == "model" else OSError):
        write_program(replace(program, lower=np.array([INF])) if failure == "model" else program, path)
    assert (gzip.decompress(path.read_bytes()), list(tmp_path.iterdir())) == (b"old", [path])


def test_links_and_permissions_survive(tmp_path):
    target, link = tmp_path / "target.lp", tmp_path / "link.lp"
    target.touch(0o600)
    link.symlink_to(target)
    write_program(program_of([[1]]), link)
    assert (link.is_symlink(), target.stat().st_mode & 0o777, target.read_text()[:8]) == (True, 0o600, "Minimize")


def test_errors_name_the_users_path(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"nowhere.m\.lp"):
        write_program(program_of([[1]]), tmp_path / "nowhere" / "m.lp")
    with pytest.raises(FileFormatError, match=r"\.mps"):
        write_program(program_of([[1]]), tmp_path / "m.txt")


def test_a_range_has_the_short_width_if_that_gives_the_same_sides(tmp_path):
    write_program(program_of([[1]], row_lower=np.array([1000.1]), row_upper=np.array([1000.4])), tmp_path / "m.mps")
    program = read_program(tmp_path / "m.mps")
    assert (program.row_lower[0], program.row_upper[0]) == (1000.1, 1000.4)
    assert " 0.3\n" in (tmp_path / "m.mps").read_text()
