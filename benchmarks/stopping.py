"""How soon a time limit, and Ctrl-C, end work of every kind, at 50 points through it."""

from benchmarks.measure import Line
from tests.support.stopping import KINDS, STOPS, stopped_runs

# Sizes at which each kind takes about a second.
SIZES = {"linear": 14, "integer": 9, "conic": 90, "smooth": 400, "exact": 30, "explain": 120, "curve": 10}
LEAST_ALLOWANCE, SHARE = 0.5, 0.1


def run() -> list[Line]:
    latest = {}
    for kind, size in SIZES.items():
        work = KINDS[kind](size)
        for stop in STOPS:
            runs = list(stopped_runs(work, stop, 50))
            stopped = [run for run in runs if run.status == stop]
            late, whole = max(run.late for run in runs), runs[0].whole
            latest[kind, stop] = late / max(LEAST_ALLOWANCE, SHARE * whole), late
            print(f"{kind:8} {stop:12} {whole:6.2f} s; {len(stopped)} stopped, at most {late:.3f} s late", flush=True)
    (kind, _), (ratio, late) = max(latest.items(), key=lambda item: item[1])
    work = "the longest wait after a time limit or Ctrl-C, at 50 points in each of 7 kinds of work"
    return [Line(work, "a tenth of the work or half a second", ratio, 1.0, f"{late:.2f} s, {kind}")]
