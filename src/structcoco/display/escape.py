"""Escapes that keep text as text in Markdown, LaTeX and spreadsheets."""

import re
import unicodedata

FORMULA_START = r"^[ ']*[-=+@\t\r]"

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≈": r"$\approx$",
    "≠": r"$\ne$",
    "√": r"$\surd$",
    "∞": r"$\infty$",
    "∫": r"$\int$",
    "∂": r"$\partial$",
    "→": r"$\to$",
    "′": "$'$",
    "\N{COMBINING CIRCUMFLEX ACCENT}": r"\llap{\^{}}",
    "\N{COMBINING TILDE}": r"\llap{\raisebox{0.5ex}{\~{}}}",
}
_GREEK_CAPITALS = "ΓΔΘΛΞΠΣΦΨΩ"
_SCRIPTS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}


def markdown(text: object) -> str:
    """Text that shows as typed in a Markdown page. Use it for anything that a reader supplied."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split()))


def latex(text: str) -> str:
    """Text that shows as typed in LaTeX, Greek letters and common symbols included."""
    return "".join(map(_latex_character, " ".join(text.split())))


def markdown_to_latex(text: str) -> str:
    """A caption's words and mathematics, without its emphasis and links."""
    parts = re.split(r"(?<!\\)(\$.+?(?<!\\)\$)", " ".join(text.split()))
    for i in range(0, len(parts), 2):
        words = re.sub(r"(?<!\\)\[(.*?)\]\(.*?\)", r"\1", parts[i])
        words = re.sub(r"\\(.)|[*`]", r"\1", words)
        parts[i] = "".join(map(_latex_character, words))
    return "".join(parts)


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    if character in _GREEK_CAPITALS or ("α" <= character <= "ω" and character not in "ος"):
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if character.isupper() else name}$"
    kind, _, code = unicodedata.decomposition(character).partition(" ")
    if kind in _SCRIPTS and " " not in code:
        return f"{_SCRIPTS[kind]}{{{_latex_character(chr(int(code, 16)))}}}"
    return "" if unicodedata.category(character) == "Cc" else character


def csv_cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, str) and re.match(FORMULA_START, value):
        return value if re.fullmatch(r"[+-][\d.]+(e[+-]?\d+)?%?", value) else "'" + value
    return value
