"""The commands and their options. Each command that solves knows how to build its model."""

import argparse
import csv
from argparse import Namespace
from typing import Any, NoReturn

import lpmodel
from lpmodel import applications
from lpmodel.applications.foods import UNKNOWN_CHOICES
from lpmodel.cli.leontief import Impacts, study
from lpmodel.errors import InvalidValueError
from lpmodel.formats.models import WORKBOOKS
from lpmodel.model import Model, read
from lpmodel.tables.sources import TableFile, split_address

EXIT_CODES_TEXT = """exit codes:
  0 optimal      2 bad input        3 infeasible          4 unbounded
  5 time limit   6 iteration limit  7 numerical trouble   130 interrupted"""
TABLE_OPTIONS = {
    "header": ("ROW", "the row of the headings, counted from 1"),
    "labels": ("HEADING", "the column that names the rows"),
    "decimal": ("MARK", "'.' or ','"),
    "encoding": ("NAME", "the code page, such as cp1250"),
}


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when another option begins alike.
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings)

    def error(self, message: str) -> NoReturn:
        raise InvalidValueError(f"{message}. See `{self.prog} --help`.")


class Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> NoReturn:
        print(f"lpmodel {lpmodel.__version__}")
        parser.exit()


def parser() -> Parser:
    top = Parser(prog="lpmodel", description="Solve models from files and tables.", epilog=EXIT_CODES_TEXT)
    top.add_argument("--version", action=Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, build: Any, **files: str) -> Any:
        """A file whose description begins with "optional" may be left out."""
        sub = commands.add_parser(name, help=summary, description=summary, epilog=EXIT_CODES_TEXT)
        for file, text in files.items():
            sub.add_argument(file, metavar=file.upper(), help=text, nargs="?" if text.startswith("optional") else None)
        sub.set_defaults(build=build, files=tuple(files))
        if build is not None:
            _add_solve_options(sub)
        if build not in (None, _file):
            _add_table_options(sub)
        return sub

    model_files = ".mps, .lp, .qps, .cbf or .dat-s, which may be compressed; or a Solver workbook, as plan.xlsx:SHEET"
    command("solve", "solve a model file", _file, file=model_files)
    command(
        "convert", "write a model file in another format", None, source="the file to read", target="the file to write"
    )
    diet = command(
        "diet",
        "find the cheapest mix of foods that meets the needs",
        _diet,
        foods="a row for each food: Cost, and a column for each nutrient",
    )
    needs = "optional if FOODS has rows Minimum and Maximum; a row for each nutrient: Minimum, Maximum or both"
    # With nargs="?", argparse would refuse an option between the two files.
    diet.add_argument("needs", metavar="[NEEDS]", help=needs).required = False
    diet.set_defaults(files=("foods", "needs"))
    diet.add_argument("--integer", action="store_true", help="buy whole units only")
    diet.add_argument(
        "--unknown",
        choices=UNKNOWN_CHOICES,
        default="refuse",
        help="where a nutrient is blank or unknown: refuse (default), omit the food, or take zero",
    )
    diet.add_argument("--cost", metavar="HEADING", help="the column to minimize, if it is not Cost or Price")
    production = command(
        "production",
        "plan what to make from limited resources",
        _production,
        products="a row for each product: Profit (or Price and Cost), and a column for each resource",
        resources="optional if PRODUCTS has a row Capacity; a row for each resource: Capacity",
        demand="optional; products by periods",
    )
    production.add_argument("--lost-sales", action="store_true", help="the demand need not be met")
    production.add_argument("--integer", action="store_true", help="make whole units only")
    production.add_argument(
        "--bill-of-materials", metavar="TABLE", help="a row for each product that is made of others, with their amounts"
    )
    production.set_defaults(files=("products", "resources", "demand", "bill_of_materials"))
    budget = command(
        "budget",
        "choose the projects of greatest net present value",
        _budget,
        flows="cash flows by year and project; what is paid out is negative",
        limits="optional if FLOWS has a column Budget; the budget of each year",
    )
    budget.add_argument("--rate", type=rate, help="the discount rate, as 0.05 or 5%%; or else FLOWS has a row NPV")
    budget.add_argument("--indivisible", action="store_true", help="take each project whole or not at all")
    budget.add_argument(
        "--outlays",
        action=argparse.BooleanOptionalAction,
        help="what is paid out is positive (default: if nothing is negative)",
    )
    budget.add_argument(
        "--exclusive", action="append", type=names, metavar="A,B", help="take at most one of these; may be repeated"
    )
    budget.add_argument(
        "--needs", action="append", type=need, default=[], metavar="A=B,C", help="A needs B and C; may be repeated"
    )
    budget.add_argument("--carry", action="store_true", help="carry unspent money forward")
    leontief = command(
        "leontief",
        "find an economy's multipliers, and the output that meets a demand",
        _leontief,
        table="what the row's sector delivers for a unit of the column's, or in all with --flows",
        demand="optional; the final demand of some sectors, or a change of it",
    )
    leontief.add_argument("--flows", action="store_true", help="TABLE holds deliveries, with final demand or output")
    leontief.add_argument("--closed", action="store_true", help="there is no outside demand: find the equilibrium")
    leontief.add_argument("--techniques", action="store_true", help="TABLE has a row for each technique")
    leontief.add_argument("--output-row", metavar="LABEL", help="the row or column of the output, or 'row sums'")
    group = leontief.add_argument_group("multipliers")
    group.add_argument(
        "--effects", action="append", default=[], metavar="ROW", help="add the effects on a row, such as wages or jobs"
    )
    group.add_argument(
        "--households", nargs=2, metavar=("ROW", "COLUMN"), help="type II: what households earn, and what they buy"
    )
    group.add_argument("--total-income", type=float, metavar="AMOUNT", help="of households (default: the sum of ROW)")
    group.add_argument("--linkages", action="store_true", help="add the backward and forward linkages")
    return top


def rate(text: str) -> float:
    number = text.strip().replace(",", ".")
    return float(number[:-1]) / 100 if number.endswith("%") else float(number)


def names(text: str) -> list[str]:
    """A name that holds a comma is in double quotes."""
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), [])]


def need(text: str) -> tuple[str, list[str]]:
    project, _, needed = text.partition("=")
    if not needed.strip():
        raise argparse.ArgumentTypeError(f"write the project and what it needs, as in A=B, not {text!r}")
    return project.strip(), names(needed)


def _add_solve_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("solving")
    group.add_argument("--method", metavar="NAME", help="the interior point method (default: mehrotra)")
    group.add_argument("--time-limit", type=float, metavar="SECONDS", help="stop after this time")
    group.add_argument("--max-iterations", type=int, metavar="N", help="stop after this many iterations")
    group.add_argument("--threads", type=int, metavar="N", help="how many to use (default: all cores)")
    group.add_argument("--relax", action="store_true", help="ignore that variables are integer")
    group = command.add_argument_group("results")
    group.add_argument("--sensitivity", action="store_true", help="add the ranges of costs and right sides")
    group.add_argument("--json", action="store_true", help="print one object: status, objective, values, duals")
    group.add_argument("--output", "-o", metavar="FILE", help="also write: .csv, .tsv, .xlsx, .json or .html")


def _add_table_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group(
        "tables",
        "CSV, TSV, xlsx, xls or ods. book.xlsx:NAME is one sheet; book.xlsx:NAME!A5:F20 and t.csv:A5:F20 are ranges.\n"
        "These options settle what a file leaves in doubt.\n"
        "Each holds for all the tables, or for one if its file is named first: --header plan.csv=3",
    )
    for option, (metavar, text) in TABLE_OPTIONS.items():
        group.add_argument(f"--{option}", action="append", default=[], metavar=metavar, help=text)


def table_file(arguments: Namespace, name: str) -> TableFile | None:
    path = getattr(arguments, name)
    if path is None:
        return None
    options = {option: _table_option(arguments, option, path) for option in TABLE_OPTIONS}
    path, sheet, cells = split_address(path)
    return TableFile(path, sheet, cells=cells, **options)


def _table_option(arguments: Namespace, option: str, path: str) -> Any:
    """What is said of this file, or else of all."""
    values = {file: value for file, _, value in (text.rpartition("=") for text in getattr(arguments, option))}
    for file in sorted(values.keys() - {"", *(getattr(arguments, name) for name in arguments.files)}):
        raise InvalidValueError(f"--{option} names the file {file}, which is not one of the tables as they are given.")
    value = values.get(path, values.get(""))
    if option != "header" or value is None:
        return value
    if not value.isdecimal():
        raise InvalidValueError(f"--header is the number of a row, counted from 1, not {value!r}.")
    return int(value)


def model_file(text: str) -> tuple[str, str | None]:
    """The path, and the sheet if there is one, as in plan.xlsx:Model."""
    book, _, sheet = text.rpartition(":")
    return (book, sheet or None) if book.lower().endswith(WORKBOOKS) else (text, None)


def is_workbook_to_workbook(arguments: Namespace) -> bool:
    """Then the sensitivity is written unasked, as Solver's users expect its report."""
    is_read = arguments.command == "solve" and model_file(arguments.file)[0].lower().endswith(WORKBOOKS)
    return is_read and (arguments.output or "").lower().endswith(".xlsx")


def input_paths(arguments: Namespace) -> list[str]:
    if "decimal" not in arguments:
        return [model_file(getattr(arguments, name))[0] for name in arguments.files]
    return [table.path for table in _tables(arguments) if table]


def _tables(arguments: Namespace) -> list[TableFile | None]:
    return [table_file(arguments, name) for name in arguments.files]


def _file(arguments: Namespace) -> Model:
    return read(*model_file(arguments.file))


def _diet(arguments: Namespace) -> Model:
    return applications.diet(
        *_tables(arguments), integer=arguments.integer, unknown=arguments.unknown, cost=arguments.cost
    )


def _production(arguments: Namespace) -> Model:
    *tables, bill = _tables(arguments)
    return applications.production(
        *tables, lost_sales=arguments.lost_sales, integer=arguments.integer, bill_of_materials=bill
    )


def _budget(arguments: Namespace) -> Model:
    needs: dict[str, list[str]] = {}
    for project, needed in arguments.needs:
        needs.setdefault(project, []).extend(needed)
    return applications.budget(
        *_tables(arguments),
        rate=arguments.rate,
        divisible=not arguments.indivisible,
        outlays=arguments.outlays,
        exclusive=arguments.exclusive,
        needs=needs,
        carry=arguments.carry,
    )


def _leontief(arguments: Namespace) -> Model | Impacts:
    table, demand = _tables(arguments)
    assert table is not None
    return study(arguments, table, demand)
