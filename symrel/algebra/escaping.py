"""Keeping a user's text as text in what we write."""

import re

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",  # It is active in some languages, and curly in the default font.
    "`": r"\`{}",
    **{c: "\\" + c for c in "#$%&_{}"},
    **{c: f"{{{c}}}" for c in "[*"},  # After \\ these would be read as its options.
}


def printable(name: str) -> str:
    """A user's name, without the characters that would steer a terminal or end a line."""
    return name if name.isprintable() else "".join(c if c.isprintable() else " " for c in name)


def latex_text(text: str) -> str:
    """Text for LaTeX's text mode, with no package. Pairs such as -- do not become ligatures."""
    return re.sub(r"([-',])(?=\1)", r"\1{}", printable(text).translate(str.maketrans(_LATEX)))
