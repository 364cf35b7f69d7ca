"""Any text as ASCII that LaTeX sets as it reads, with no package and under any font encoding."""

import re
import unicodedata

from slotopt.experiments.reports.short_labels import one_line

_SIGNS = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    # At the start of a row, these would be read as part of the \\ before them.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "ß": r"\ss{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "\N{LATIN SMALL LETTER DOTLESS I}": r"\i{}",
    "\N{EN DASH}": r"\textendash{}",
    "\N{EM DASH}": r"\textemdash{}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{MICRO SIGN}": r"$\mu$",
    "…": r"\dots{}",
    "±": r"$\pm$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "→": r"$\to$",
    "°": r"$^\circ$",
    "²": r"$^2$",
}
#: LaTeX's command for each of Unicode's combining accents.
_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING MACRON}": "=",
    "\N{COMBINING BREVE}": "u",
    "\N{COMBINING DOT ABOVE}": ".",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": "H",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING CEDILLA}": "c",
}
_GREEK_SMALL = "αβγδεζηθικλμνξπρστυφχψω"
_GREEK_CAPITALS = "ΓΔΘΛΞΠΣΦΨΩ"  # the others look like Latin letters, and have no command
_PIECE = re.compile(r"[^ :,/=+]+[ :,/=+]*|[ :,/=+]+")  # a word, or a part of a label up to its punctuation
_LONG_WORD = 14.0  # ems
#: Characters that are narrower or wider than most, and their widths in ems.
_WIDTHS = dict.fromkeys(" ,.:;'()[]ijlt", 0.36) | dict.fromkeys("%+=<>#&@mw", 0.86) | dict.fromkeys("MW", 1.1)
_CAPITAL_WIDTH = 0.82
_USUAL_WIDTH = 0.55


def _command(character: str) -> str | None:
    """None for a character that pdfLaTeX has no font for."""
    if character in _SIGNS:
        return _SIGNS[character]
    if character.isascii():
        return character
    if character in _GREEK_SMALL + _GREEK_CAPITALS:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if character in _GREEK_CAPITALS else name}$"
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return None


def _settable(text: str) -> str:
    """pdfLaTeX stops at a character that it cannot set. Its code at least keeps labels apart."""
    composed = unicodedata.normalize("NFC", one_line(text))
    return "".join(
        character if _command(character) else f"[U+{ord(character):04X}]" for character in composed
    )


def _width(character: str) -> float:
    return _WIDTHS.get(character, _CAPITAL_WIDTH if character.isupper() else _USUAL_WIDTH)


def ems_of(text: str) -> float:
    """Return about how wide LaTeX sets this text, in ems. It is rather too much than too little."""
    return sum(map(_width, _settable(text)))


def _unbreakable_parts(text: str, ems: float) -> list[list[str]]:
    """Each piece of a text: whole if it fits in so many ems, and otherwise as its characters."""
    pieces = _PIECE.findall(_settable(text))
    return [[piece] if ems_of(piece.rstrip()) <= ems else list(piece) for piece in pieces]


def lines_needed(text: str, ems: float) -> int:
    """Return about how many lines of this width a text takes."""
    lines = 1
    used = 0.0
    for piece in _unbreakable_parts(text, ems):
        for part in piece:
            if used + ems_of(part.rstrip()) > ems:
                lines += 1
                used = 0.0
            used += ems_of(part)
    return lines


def latex_text(text: str, ems: float = _LONG_WORD) -> str:
    """Return text for LaTeX. A character that pdfLaTeX cannot set is given as its code, as in [U+5009].

    A word that is wider than ``ems`` may break after its punctuation, or if need be anywhere.
    """
    words = []
    for word in _settable(text).split(" "):
        pieces = [
            r"\penalty500{}".join("".join(_command(character) or "" for character in part) for part in piece)
            for piece in _unbreakable_parts(word, ems)
        ]
        words.append((r"\allowbreak{}" if ems_of(word) > ems else "").join(pieces))
    # Two hyphens, as in a flag, must not join into a dash.
    return re.sub(r"-(?=-)", "-{}", " ".join(words))
