"""The words that begin the sections of MPS and LP files, and the features that the readers refuse."""

IS_MAXIMUM = {
    **dict.fromkeys(["min", "minimize", "minimise", "minimum"], False),
    **dict.fromkeys(["max", "maximize", "maximise", "maximum"], True),
}
SEVERAL_OBJECTIVES = "several objectives"

MPS_FEATURES = {
    "CSECTION": "cones",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    "SCENARIOS": "scenarios",
}
MPS_QUADRATIC = ("QUADOBJ", "QSECTION", "QMATRIX", "QCMATRIX")

LP_FEATURES = {
    **dict.fromkeys(["partial integer", "partial integers", "p.i."], "partial integer variables"),
    **dict.fromkeys(["sos1", "sos2"], "the sets of lp_solve's format"),
    **dict.fromkeys(["general constraints", "general constraint", "gencons", "genconstrs"], "general constraints"),
    **dict.fromkeys(["pwl", "pwlobj"], "piecewise-linear terms"),
    "multi-objectives": SEVERAL_OBJECTIVES,
    "scenario": "scenarios",
}
# Rows that a solver may hold back. Gurobi puts a level after the heading.
LP_LAZY_ROWS = ("lazy constraints", "user cuts", "delayed rows", "model cuts")
LP_SECTIONS = {
    **dict.fromkeys(["subject to", "such that", "st", "st.", "s.t.", *LP_LAZY_ROWS], "rows"),
    **dict.fromkeys(["bounds", "bound"], "bounds"),
    **dict.fromkeys(["general", "generals", "gen", "integer", "integers", "int"], "integers"),
    **dict.fromkeys(["binary", "binaries", "bin"], "binaries"),
    **dict.fromkeys(["semi", "semis", "semi-continuous", "semi continuous", "s.c."], "semis"),
    **dict.fromkeys(["semi-integer", "semi-integers", "semi integer", "semi integers", "s.i."], "whole semis"),
    "sos": "sets",
    "end": "end",
    **dict.fromkeys(LP_FEATURES, "refused"),
}
LP_LISTS = ("integers", "binaries", "semis", "whole semis")
LP_FIRST_WORDS = frozenset(heading.replace("-", " ").split()[0] for heading in LP_SECTIONS).union(LP_SECTIONS)


def unsupported(features: str) -> str:
    return f"{features} are not supported, and the model would differ without them."
