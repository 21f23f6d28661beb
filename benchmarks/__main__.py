"""Run the benchmarks, or the named sections, and rewrite their lines of the table in docs/performance.md."""

import importlib
import pkgutil
import sys
from pathlib import Path

import benchmarks
from benchmarks.measure import Line

PAGE = Path(__file__).parent.parent / "docs" / "performance.md"
HEAD = ["| Section | Work | Beside | Ratio | Detail |", "|---|---|---|---|---|"]
FIRST = ["netlib", "large", "contested", "flow", "threads", "memory", "growth", "factorization", "modeling", "reading"]


def sections() -> list[str]:
    """The modules that have a `run`, with the headline ones first."""
    names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__) if module.name != "__main__"]
    found = [name for name in names if "\ndef run(" in Path(__file__).with_name(f"{name}.py").read_text()]
    return [name for name in FIRST if name in found] + [name for name in found if name not in FIRST]


def row(section: str, line: Line) -> str:
    return f"| {section} | {line.work} | {line.beside} | {line.ratio:.3g} | {line.detail} |"


def record(section: str, rows: list[str]) -> None:
    page = PAGE.read_text(encoding="utf-8").split("\n")
    first = page.index(HEAD[0]) + len(HEAD)
    last = page.index("", first)
    kept = [line for line in page[first:last] if not line.startswith(f"| {section} |")]
    order = sections()
    page[first:last] = sorted(kept + rows, key=lambda line: order.index(line.split("|")[1].strip()))
    PAGE.write_text("\n".join(page), encoding="utf-8")


def main(chosen: list[str]) -> None:
    known = sections()
    if unknown := [name for name in chosen if name not in known]:
        raise SystemExit(f"There is no section {unknown[0]!r}. The sections are {', '.join(known)}.")
    for section in chosen or known:
        print(f"\n== {section}", flush=True)
        lines = importlib.import_module(f"benchmarks.{section}").run()
        rows = [row(section, line) for line in lines]
        print("\n".join(HEAD + rows), flush=True)
        for line in lines:
            if line.target is not None and not line.ratio <= line.target:
                print(f"MISSED: {line.work}, beside {line.beside}: {line.ratio:.3g}, over {line.target:g}", flush=True)
        record(section, rows)


if __name__ == "__main__":
    main(sys.argv[1:])
