"""What a second thread brings to a search of over 1,000 nodes, and the memory of a search that does not end."""

from benchmarks import families, lot_sizing
from benchmarks.measure import Line, geometric_mean, in_new_process, problem_set
from benchmarks.searches import GAP, ours

LEAST_NODES = 1000
MEMORY_SECONDS = 30.0


def threads() -> Line:
    speedups = []
    for folder, limit in (("integer", families.LIMIT), ("families", families.LIMIT), ("lot-sizing", lot_sizing.LIMIT)):
        for path in problem_set(folder):
            if (one := ours(path, limit)).is_solved and one.nodes > LEAST_NODES:
                two = ours(path, 2 * limit, 2)
                speedups.append(one.seconds / two.seconds)
                print(f"{path.name[:-7][:35]:36}{one} {two}", flush=True)
    detail = f"{len(speedups)} problems; a speed-up of {geometric_mean(speedups):.2f}"
    return Line(
        "searches of over 1,000 nodes, two threads", "one thread", 1 / geometric_mean(speedups), 1 / 1.4, detail
    )


def memory() -> Line:
    """On the lot-sizing problem that is left with the most nodes, since waiting nodes are what grows."""
    path = max(problem_set("lot-sizing"), key=lambda path: ours(path, lot_sizing.LIMIT).nodes)
    limits = f"gap={GAP}, time_limit={MEMORY_SECONDS}, threads=1"
    nodes, mine = in_new_process(f"import lpmodel; print(lpmodel.read({str(path)!r}).solve({limits}).nodes)")
    options = {"output_flag": False, "mip_rel_gap": GAP, "time_limit": MEMORY_SECONDS, "threads": 1}
    peer_nodes, peer = in_new_process(
        f"import highspy; h = highspy.Highs(); [h.setOptionValue(*each) for each in {options!r}.items()]; "
        f"h.readModel({str(path)!r}); h.run(); print(h.getInfo().mip_node_count)"
    )
    detail = f"{mine:.0f} MB after {int(nodes):,} nodes, against {peer:.0f} MB after {int(peer_nodes.split()[-1]):,}"
    return Line(f"peak memory of a search of {MEMORY_SECONDS:g} s", "HiGHS", mine / peer, 2.0, detail)


def run() -> list[Line]:
    return [threads(), memory()]
