"""Printed algebra, typeset. Working from the text covers every kind of term, and a name can only come out as text."""

import re

from lpmodel.display.text import size_text

OPERATORS = {"<=": r"\le", ">=": r"\ge", "==": "=", "+": "+", "-": "-", "*": r"\cdot", ">>": r"\succeq"}
# Within \text, MathJax, KaTeX and LaTeX each escape these in their own way. In math mode they agree.
SPECIAL = {character: "\\" + character for character in "_%&#${}"} | {
    "\\": r"\backslash{}",
    "^": r"\hat{\ }",
    "~": r"{\sim}",
    "<": "{<}",
    ">": "{>}",
    "|": "{|}",
}
OPERATOR = re.compile(r" (<=|>=|==|>>|[-+*]) ")
TERM = re.compile(
    r"(-?)(?:(inf|[\d./]+)(?:e([-+]\d+))?(?: |$))?(.*?)(?:\[([^][]*)\])?(?:(?:\^| ?\*\* ?)(\d+))?", re.DOTALL
)
# Typesetting is slow, and a notebook has less room than a terminal.
LINES = 20


def text_latex(text: str) -> str:
    parts = re.split(f"([{re.escape(''.join(SPECIAL))}])", " ".join(text.splitlines()))
    return "".join(SPECIAL.get(part) or rf"\text{{{part}}}" for part in parts if part)


def algebra_latex(text: str) -> str:
    """`2 ship[a,b] + y <= 8`, with its numbers and operators as mathematics and its labels as subscripts."""
    parts = OPERATOR.split(text)
    return " ".join(OPERATORS[part] if k % 2 else _term(part) for k, part in enumerate(parts))


def _term(text: str) -> str:
    found = TERM.fullmatch(text)
    assert found is not None  # every group may be empty
    sign, number, exponent, name, labels, power = found.groups("")
    number = r"\infty" if number == "inf" else number + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")
    scripts = (f"_{{{text_latex(labels)}}}" if labels else "") + (f"^{{{power}}}" if power else "")
    return sign + number + (r"\," if number and name else "") + (f"{{{text_latex(name)}}}" if name else "") + scripts


def model_latex(name: str, objective: str, rows: list[str], height: int, bounds: list[str], width: int) -> str:
    """The arguments are those of `model_text`."""
    sense, _, goal = objective.partition(" ")
    lines = [(text_latex(name), text_latex(size_text(width, height)), ""), (text_latex(sense), algebra_latex(goal), "")]
    labelled = [
        (algebra_latex(body), text_latex(label)) for label, _, body in (row.partition(": ") for row in rows[:LINES])
    ]
    plain = [(algebra_latex(bound), "") for bound in bounds[:LINES]]
    for title, shown, total in (("subject to", labelled, height), ("with", plain, width)):
        rest = [(text_latex(f"... and {total - len(shown):,} more"), "")] if total > len(shown) else []
        lines += [("" if k else text_latex(title), *line) for k, line in enumerate(shown + rest)]
    return "$$\\begin{array}{rll}\n" + " \\\\\n".join("{}" + " & ".join(line) for line in lines) + "\n\\end{array}$$"
