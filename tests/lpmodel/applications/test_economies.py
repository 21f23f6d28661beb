import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from python_calamine import CalamineWorkbook

import lpmodel as lp
from lpmodel.applications import leontief
from lpmodel.cli import main
from tests.support.data import path_of

pytestmark = pytest.mark.filterwarnings("error::lpmodel.errors.ModelWarning")

FLOWS = "Sector,Farms,Mills,Households,Total output\nFarms,150,500,350,1000\nMills,200,100,1700,2000\nWages,650,1400,,"
HOMES = ",Carpenter,Electrician,Plumber\nCarpenter,2,1,6\nElectrician,4,5,1\nPlumber,4,4,3"
JOBS = """Code,Sector,Farms,Mills,Households,Exports
01,Farms,150,500,50,300
02,Mills,200,100,400,1300
D1,Wages,300,500,,
B2,Profits,350,900,,
EMP,Jobs,20,10,,"""
A = np.array([[0.15, 0.25], [0.2, 0.05]])
INVERSE = np.array([[0.95, 0.25], [0.2, 0.85]]) / 0.7575


@pytest.fixture
def file(tmp_path):
    def save(text):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_text(text)
        return path

    return save


@pytest.fixture
def run(capsys):
    def run(*words):
        code = main(["leontief", *map(str, words)])
        out, err = capsys.readouterr()
        assert (code, err) == (0, "")
        return json.loads(out) if "--json" in words else out

    return run


def test_open_economy_from_flows(file):
    economy = leontief(file(FLOWS), flows=True)
    assert economy.coefficients.to_numpy() == approx(np.array([[0.15, 0.25], [0.2, 0.05]]))
    assert economy.output().to_dict() == approx({"Farms": 1000, "Mills": 2000})
    assert economy.output({"mills": 1500, "farms": 600}).to_numpy() == approx(np.array([945, 1395]) / 0.7575)
    assert economy.prices().to_numpy() == approx([1, 1])
    assert economy.multipliers().to_numpy() == approx(np.array([1.15, 1.1]) / 0.7575)
    assert economy.model(capacity={"Farms": 999, "Mills": None}).solve().status == "infeasible"


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.integers(1, 6))
def test_all_ways_of_solving_an_open_economy_agree(seed, n):
    rng = np.random.default_rng(seed)
    A, demand, wages = rng.random((n, n)) * 0.95 / n, 1 + rng.random(n), 1 + rng.random(n)
    economy = leontief(A)
    s = economy.model(demand, cost=wages).solve()
    for x, p in [
        (s.x, s.y),
        *((economy.output(demand, way), economy.prices(wages, way)) for way in ["lu", "gauss-seidel"]),
    ]:
        x, p = np.asarray(x), np.asarray(p)
        assert (*(x - A @ x), *(p - A.T @ p)) == approx((*demand, *wages), rel=1e-6)
    assert economy.inverse().to_numpy() @ demand == approx(s.x, rel=1e-6)


def test_productivity_is_decided_by_the_spectral_radius():
    assert leontief([[0.1, 2], [0.1, 0.1]]).is_productive
    wasteful = leontief([[0.6, 0.5], [0.5, 0.6]])
    assert (wasteful.is_productive, wasteful.spectral_radius) == (False, approx(1.1))
    with pytest.raises(lp.Error, match="not productive"):
        wasteful.output([1, 1])


def test_closed_economy(file):
    economy = leontief(file(HOMES), closed=True)
    assert economy.equilibrium(total=99).to_numpy() == approx([31, 32, 36])
    assert 99 * economy.model().solve().x == approx([31, 32, 36], rel=1e-6)
    with pytest.raises(lp.Error, match="not unique"):
        leontief(np.eye(2), closed=True).equilibrium()


def test_a_shock_lists_some_sectors_by_code_or_name(file):
    economy = leontief(file(JOBS), flows=True)
    for shock in ({"farms": -100}, {"01": -100}, [-100, 0]):
        assert economy.output(shock).to_numpy() == approx([-125.41, -26.40], abs=0.005)
    assert economy.impact("Jobs", {"Farms": -100}).to_numpy() == approx(-100 * INVERSE[:, 0] * [0.02, 0.005])
    for shock, message in [({"Farm": 1}, "Is it 'Farms'"), ({"Farms": 1, "01": 2}, "twice")]:
        with pytest.raises(lp.Error, match=message):
            economy.output(shock)
    with pytest.raises(lp.Error, match="no row 'Rent'. It has 'Wages"):
        economy.effects("Rent")


@pytest.mark.parametrize("income", [None, 1000])
def test_type_ii_is_the_inverse_with_households_as_a_sector(file, income):
    economy = leontief(file(JOBS), flows=True).with_households("D1", "Households", income)
    closed = np.block([[A, np.array([[50], [400]]) / (income or 800)], [0.3, 0.25, 0]])
    inverse = np.linalg.inv(np.eye(3) - closed)
    assert economy.multipliers().to_numpy() == approx(inverse[:2, :2].sum(axis=0))
    assert economy.effects("Wages").to_numpy() == approx(inverse[2, :2])
    assert economy.output().to_numpy() == approx([1000, 2000])


def test_households_that_spend_more_than_they_can(file):
    with pytest.raises(lp.Error, match="income from all sources"):
        leontief(file(JOBS), flows=True).with_households("Wages", "Households", 100)


def test_linkages(file):
    economy = leontief(file(JOBS), flows=True)
    ghosh = np.linalg.inv(np.eye(2) - np.array([[0.15, 0.5], [0.1, 0.05]]))
    assert economy.backward_linkages().to_numpy() == approx(2 * INVERSE.sum(axis=0) / INVERSE.sum())
    assert economy.forward_linkages().to_numpy() == approx(2 * INVERSE.sum(axis=1) / INVERSE.sum())
    assert economy.forward_linkages(ghosh=True).to_numpy() == approx(2 * ghosh.sum(axis=1) / ghosh.sum())
    with pytest.raises(lp.Error, match="table of flows"):
        leontief(A).forward_linkages(ghosh=True)


@pytest.mark.parametrize("seed", range(20))
def test_the_quick_test_of_productivity_agrees_with_the_eigenvalues(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.uniform(0, 1, (4, 4))
    matrix[0, 1] = -0.01 * (seed % 2)
    radius = rng.choice([0.7, 0.999, 1, 1.001, 3])
    assert leontief(matrix * radius / np.abs(np.linalg.eigvals(matrix)).max()).is_productive == (radius < 1)


@pytest.mark.parametrize(("sheet", "flows"), [("IOT", True), ("A", False)])
def test_the_published_effects_of_the_united_kingdom(sheet, flows):
    path = path_of("input-output/ons_2019.xlsx")
    published = CalamineWorkbook.from_path(path).get_sheet_by_name("Effects").to_python(skip_empty_area=False)[7:112]
    economy = leontief(path, sheet=sheet, flows=flows)
    for row, j in [("Use of imported products", 3), ("D1", 6), ("GOS & MI", 7), ("Gross value added", 9), ("P1", 10)]:
        assert economy.effects(row).tolist() == approx([line[j] for line in published], abs=1e-9)


@pytest.mark.parametrize("options", [[], ["--sensitivity"], ["--method", "homogeneous"]])
def test_the_command_takes_a_negative_shock(file, run, options):
    result = run(file(JOBS), file("Sector,Demand\nFarms,-100\nMills,0"), "--flows", "--json", *options)
    assert result["values"] == approx({"output[Farms]": -125.41, "output[Mills]": -26.40}, abs=0.005)
    assert result["multipliers"] == approx({"Farms": 1.518, "Mills": 1.452}, abs=0.0005)
    assert (result["status"], result["objective"]) == ("optimal", approx(-151.815, abs=0.001))


def test_the_command_gives_what_the_linear_program_would(file, run, tmp_path):
    table = file(",a,b,Demand,Cost\na,0.5,0.1,2,3\nb,0.25,0.5,1,2")
    solution = leontief(table).model().solve()
    result = run(table, "--json", "-o", tmp_path / "direct.csv")
    for key in ("objective", "values", "duals"):
        assert result[key] == approx(solution.to_dict()[key])
    solution.write(tmp_path / "program.csv")
    direct, program = ((tmp_path / name).read_text().splitlines() for name in ("direct.csv", "program.csv"))
    assert {tuple(line.split(",")[:2]) for line in program} < {tuple(line.split(",")[:2]) for line in direct}


def test_an_idle_sector_has_a_multiplier(file, run):
    table = file(",a,b,Capacity\na,0.5,0.25,9\nb,0,0.5,9")
    for demand in ([], [file("Sector,Demand\na,1")]):
        assert run(table, *demand, "--json")["multipliers"] == approx({"a": 2, "b": 3})
    assert main(["leontief", str(table), str(file("Sector,Demand\na,5"))]) == 3


def test_the_command_adds_effects_households_and_linkages(file, run, tmp_path):
    table, shock = file(JOBS), file("Sector,Change\nMills,10")
    options = "--flows", "--effects", "jobs", "--households", "Wages", "Households", "--linkages"
    economy = leontief(table, flows=True).with_households("Wages", "Households")
    result = run(table, shock, *options, "--json")
    assert list(result["multipliers"].values()) == approx(INVERSE.sum(axis=0))
    assert result["type_ii_multipliers"] == approx(economy.multipliers().to_dict())
    assert result["effects"]["Jobs"] == approx(economy.effects("Jobs").to_dict())
    assert sum(result["impacts"]["Jobs"].values()) == approx(10 * economy.effects("Jobs")["Mills"])
    assert result["linkages"]["backward"] == approx(economy.backward_linkages().to_dict())
    text = run(table, shock, *options, "-o", tmp_path / "page.html")
    assert text.startswith("A final demand of 10 calls for") and "in cells C2:D3" in text
    assert "<h1>A final demand of 10 calls for" in (tmp_path / "page.html").read_text(encoding="utf-8")
