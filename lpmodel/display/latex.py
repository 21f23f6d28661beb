"""Printed algebra, typeset. Working from the text covers every kind of term, and a name can only come out as text."""

import re
from collections.abc import Callable

from lpmodel.display.text import Outline

# Within \text, MathJax, KaTeX and LaTeX each escape these in their own way. In math mode they agree.
SPECIAL = {character: "\\" + character for character in "_%&#${}"} | {
    "\\": r"\backslash{}",
    "^": r"\hat{\ }",
    "~": r"{\sim}",
    "<": "{<}",
    ">": "{>}",
    "|": "{|}",
}
SYMBOLS = {" <= ": r" \le ", " >= ": r" \ge ", " == ": " = ", " >> ": r" \succeq ", " * ": r" \cdot "} | {
    " + ": " + ",
    " - ": " - ",
    ", ": r",\ ",
    " ": r"\ ",
    "...": r"\dots ",
    **{mark: mark for mark in "-()[]"},
}
# What stands between the names: a power, a number with the space before its variable, a symbol, or a word.
TOKEN = re.compile(
    r"\*\*(?P<power>-?[\d.]+(?:e[-+]\d+)?)"
    r"|(?P<number>inf\b|\d[\d./]*)(?:e(?P<exponent>[-+]\d+))?(?P<space> (?![-+*<>=]+ ))?"
    rf"|(?P<symbol>{'|'.join(map(re.escape, SYMBOLS))})|\w+|.",
    re.DOTALL,
)
# A label that holds a bracket is in quotes.
LABELS = re.compile(r"""\[((?:(?<=[\[,(])(?:'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+")|[^][])*+)\]""", re.DOTALL)
NAME_END = re.compile(r"(?=[ ,)\]*]|$)")
# A longer name is typeset word by word.
LONGEST_NAME = 200
# Typesetting is slow, and a notebook has less room than a terminal.
LINES = 20


def text_latex(text: str) -> str:
    parts = re.split(f"([{re.escape(''.join(SPECIAL))}]|(?<=-)(?=-))", " ".join(text.splitlines()))
    return "".join(SPECIAL.get(part) or rf"\text{{{part}}}" for part in parts if part)


def algebra_latex(text: str, is_name: Callable[[str], bool]) -> str:
    """`2 ship[a,b] + y <= 8`, with its numbers and operators as mathematics and its labels as subscripts."""
    latex, start = "", 0
    while start < len(text):
        part, start = _name(text, start, is_name) or _token(text, start)
        latex += part
    return latex


def _name(text: str, start: int, is_name: Callable[[str], bool]) -> tuple[str, int] | None:
    """The longest name of a variable that starts here, and its end. It may hold anything, operators too."""
    window = text[start : start + LONGEST_NAME]
    stem = window.partition("[")[0]
    labels = LABELS.match(text, start + len(stem))
    if labels and (is_name(stem) or is_name(text[start : labels.end()])):
        return f"{{{text_latex(stem)}}}_{{{text_latex(labels[1])}}}", labels.end()
    for end in reversed([found.start() for found in NAME_END.finditer(window, 1)]):
        if is_name(window[:end]):
            return f"{{{text_latex(window[:end])}}}", start + end
    return None


def _token(text: str, start: int) -> tuple[str, int]:
    found = TOKEN.match(text, start)
    assert found is not None  # any character is a token
    if found["power"]:
        return f"^{{{found['power']}}}", found.end()
    if found["number"]:
        scale = rf" \cdot 10^{{{int(found['exponent'])}}}" if found["exponent"] else ""
        return found["number"].replace("inf", r"\infty ") + scale + (r"\," if found["space"] else ""), found.end()
    return SYMBOLS.get(found[0]) or text_latex(found[0]), found.end()


def model_latex(outline: Outline, is_name: Callable[[str], bool]) -> str:
    goals = re.findall(r"(?:^|\n)((?:then )?m..imize) (.*?)(?=\nthen m..imize |\Z)", outline.objective, re.DOTALL)
    lines = [(text_latex(outline.name), text_latex(outline.size))]
    lines += [(_heading(sense), algebra_latex(goal, is_name)) for sense, goal in goals]
    for title, shown, is_labelled in (("subject to", outline.constraints, True), ("with", outline.bounds, False)):
        lines += [(_heading(title), "")] if shown else []
        lines += [
            (text_latex(f"{name}:" * is_labelled), algebra_latex(text, is_name)) if name else ("", text_latex(text))
            for name, text in shown
        ]
    return "$$\\begin{array}{rl}\n" + " \\\\\n".join("{}" + " & ".join(line) for line in lines) + "\n\\end{array}$$"


def _heading(words: str) -> str:
    return rf"\textbf{{{words}}}"
