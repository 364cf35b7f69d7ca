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
_LONGEST_UNBROKEN = 10  # characters


def _character(character: str) -> str:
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
    # pdfLaTeX stops at a character that it has no font for. Its code at least keeps labels apart.
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _word(word: str) -> str:
    """A long word, such as a label with parameters, may break after its punctuation, or else anywhere."""
    if len(word) <= _LONGEST_UNBROKEN and word.isascii():
        return "".join(map(_character, word))
    pieces = []
    for piece in re.findall(r"[^:,/_]+[:,/_]*|[:,/_]+", word):
        characters = [_character(character) for character in piece]
        is_long = sum(map(len, characters)) > 2 * _LONGEST_UNBROKEN
        pieces.append((r"\penalty500{}" if is_long else "").join(characters))
    return r"\allowbreak{}".join(pieces)


def latex_text(text: str) -> str:
    """Return text for LaTeX. A character that pdfLaTeX cannot set is given as its code, as in [U+5009]."""
    composed = unicodedata.normalize("NFC", one_line(text))
    words = [_word(word) for word in composed.split(" ")]
    # Two hyphens, as in a flag, must not join into a dash.
    return re.sub(r"-(?=-)", "-{}", " ".join(words))


def printed_length(text: str) -> int:
    """Return about how many characters LaTeX prints for this text."""
    return sum(len("[U+0000]") if "U+" in _character(character) else 1 for character in text)
