"""Tables as LaTeX that pdflatex compiles, whatever the names in them."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from itertools import compress, groupby

from dabo_dist.report.tables.table import Cell, Column, Table

_PACKAGES = r"\usepackage[T1]{fontenc} \usepackage{booktabs,longtable}"
_MOST_FLOATING_ROWS = 42
# What fits across a page in \footnotesize, counting the gap between two columns as two.
_LINE_CHARACTERS = 118
_LONGEST_NAME = 26
_LONGEST_WORD = 12
_CM_PER_CHARACTER = 0.152
# A page can break only between rows, so a long sequence takes several.
_LONGEST_ROW = 1000

# LaTeX and Unicode name the Greek letters alike, but for these.
_ODD_GREEK = {"lamda": r"\lambda", "omicron": "o", "final sigma": r"\varsigma"}
_GREEK = {
    letter: unicodedata.name(letter).removeprefix("GREEK SMALL LETTER ").lower()
    for letter in map(chr, range(0x3B1, 0x3CA))
}
_REPLACEMENTS = {
    **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
    **{letter: "$" + _ODD_GREEK.get(name, "\\" + name) + "$" for letter, name in _GREEK.items()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    # At the start of a row, these two would be read as arguments of the line break before it.
    "[": "{[}",
    "*": "{*}",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "–": r"\textendash{}",
    "†": r"\textdagger{}",
}
_PLAIN = re.compile(r"[A-Za-z0-9 .]*")
_NOT_IN_T1 = "ĦħĸĿŀŉŦŧſ"


def escape(text: str) -> str:
    """A character that pdflatex has no glyph for becomes its code point."""
    if _PLAIN.fullmatch(text):
        return text
    escaped = "".join(map(_character, unicodedata.normalize("NFC", text)))
    return re.sub(r"([-,'])(?=\1)", r"\1{}", escaped)


def _character(character: str) -> str:
    if character in _REPLACEMENTS:
        return _REPLACEMENTS[character]
    if character.isspace():
        return " "
    if " " <= character <= "~" or ("À" <= character <= "ž" and character not in _NOT_IN_T1):
        return character
    return f"{{[}}U+{ord(character):04X}]"


def latex_document(tables: Sequence[Table]) -> str:
    """A document that holds every table, to be compiled in the folder of their files."""
    lines = [
        r"\documentclass{article}",
        _PACKAGES,
        r"\usepackage{lmodern}",
        r"\usepackage[a4paper,margin=15mm]{geometry}",
        r"\begin{document}",
        *(rf"\input{{{table.name}.tex}}\clearpage" for table in tables),
        *([] if tables else ["There are no results."]),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def latex_table(table: Table) -> str:
    """One environment, or several if the algorithms do not fit side by side."""
    rows = list(table.cells())
    widths = [
        0 if column.own_line else max(map(_width, {column.title, *(r[place].text for r in rows)}))
        for place, column in enumerate(table.columns)
    ]
    _make_room_for_groups(table.columns, widths)
    blocks = _blocks(table.columns, widths)
    environments = []
    for number, places in enumerate(blocks, 1):
        part = f", part {number} of {len(blocks)}" if len(blocks) > 1 else ""
        environments.append(
            _environment(
                escape(f"{table.title}{part}. {table.note}".strip()),
                f"tab:{table.name}" + (f"-{number}" if number > 1 else ""),
                [table.columns[place] for place in places],
                [widths[place] for place in places],
                [[row[place] for place in places] for row in rows],
            )
        )
    return f"% Needs {_PACKAGES}\n" + "\n\n".join(environments) + "\n"


def _width(text: str) -> int:
    """About how many digits would take as much room."""
    shown = re.sub(r"\\[a-zA-Z]+|[{}$]", "", escape(text))
    return math.ceil(max(len(text), len(shown)) + 0.55 * sum(map(str.isupper, shown)))


def _make_room_for_groups(columns: Sequence[Column], widths: list[int]) -> None:
    """Widens columns under a heading that would otherwise break within a word."""
    for group, members in groupby(range(len(columns)), lambda place: columns[place].group):
        places = list(members)
        words = [group] if _width(group) <= _LONGEST_WORD else group.split()
        needed = min(max(map(_width, words), default=0), _LONGEST_NAME)
        widths[places[-1]] += max(0, needed - sum(widths[place] + 2 for place in places) + 2)


def _blocks(columns: Sequence[Column], widths: Sequence[int]) -> list[list[int]]:
    """The places of the columns in each part. Those under no algorithm repeat in every part."""
    index = [place for place, column in enumerate(columns) if not column.group]
    blocks = [list(index)]
    for group, members in groupby(range(len(columns)), lambda place: columns[place].group):
        if group:
            places = list(members)
            needed = sum(min(widths[place], _LONGEST_NAME) + 2 for place in blocks[-1] + places)
            if needed > _LINE_CHARACTERS and blocks[-1] != index:
                blocks.append(list(index))
            blocks[-1] += places
    return blocks


def _wrapped_widths(columns: Sequence[Column], widths: Sequence[int]) -> dict[int, int]:
    """Narrows the widest columns of text until the table fits; gives their new widths."""
    fitted = [min(width, _LINE_CHARACTERS) for width in widths]
    text = [place for place, column in enumerate(columns) if not column.show]
    while text and sum(fitted) + 2 * len(fitted) > _LINE_CHARACTERS:
        widest = max(text, key=lambda place: fitted[place] / (2 if columns[place].prose else 1))
        if fitted[widest] <= _LONGEST_WORD:
            break
        fitted[widest] -= 1
    return {place: fitted[place] for place in text if fitted[place] < widths[place]}


def _environment(
    caption: str,
    label: str,
    columns: Sequence[Column],
    widths: Sequence[int],
    rows: Sequence[Sequence[Cell]],
) -> str:
    inline = [not column.own_line for column in columns]
    under = [
        [cell.text for cell, kept in zip(row, inline, strict=True) if not kept] for row in rows
    ]
    columns, widths = list(compress(columns, inline)), list(compress(widths, inline))
    wrapped = _wrapped_widths(columns, widths)
    layout = "".join(
        _paragraph(wrapped[place]) if place in wrapped else "r" if column.show else "l"
        for place, column in enumerate(columns)
    )
    head = [r"\toprule", *_group_lines(columns, widths)]
    head += [" & ".join(escape(column.title) for column in columns) + r" \\", r"\midrule"]
    body = [
        " & ".join(
            _cell(cell, column, wrapped.get(place))
            for place, (cell, column) in enumerate(zip(compress(row, inline), columns, strict=True))
        )
        + r" \tabularnewline"
        + "".join(_own_lines(text, len(columns)) for text in texts)
        for row, texts in zip(rows, under, strict=True)
    ]
    if not all(inline):
        body[1:] = ["\\midrule[0.2pt]\n" + lines for lines in body[1:]]
    small = r"\footnotesize\setlength{\tabcolsep}{4pt}"
    titled = rf"\caption{{{caption}}}\label{{{label}}}"
    if len(rows) <= _MOST_FLOATING_ROWS and not wrapped and all(inline):
        start = [r"\begin{table}[htbp]", r"\centering", titled, r"\smallskip" + small]
        tabular = [rf"\begin{{tabular}}{{{layout}}}", *head, *body, r"\bottomrule"]
        return "\n".join([*start, *tabular, r"\end{tabular}", r"\end{table}"])
    start = ["{" + small + r"\setlength{\LTcapwidth}{\linewidth}"]
    start += [rf"\begin{{longtable}}{{{layout}}}", titled + r" \\"]
    frame = [*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"]
    return "\n".join([*start, *frame, *body, r"\end{longtable}}"])


def _own_lines(text: str, columns: int) -> str:
    """Rows across the whole table, which stay on the page of the row before them."""
    across = rf"\multicolumn{{{columns}}}{{{_paragraph(_LINE_CHARACTERS - 4)}}}"
    pieces = textwrap.wrap(text, _LONGEST_ROW)
    rows = [rf"{across}{{\raggedright {escape(piece)}}} \tabularnewline" for piece in pieces]
    return "\n".join(["*", *rows])


def _paragraph(characters: int) -> str:
    return f"p{{{characters * _CM_PER_CHARACTER:.2f}cm}}"


def _group_lines(columns: Sequence[Column], widths: Sequence[int]) -> list[str]:
    headings, rules = [], []
    for group, members in groupby(range(len(columns)), lambda place: columns[place].group):
        places = list(members)
        room = sum(widths[place] + 2 for place in places) - 2
        layout, text = "c", escape(group)
        if _width(group) > room:
            layout, text = _paragraph(room), r"\centering " + _breakable(group, room)
        headings.append(rf"\multicolumn{{{len(places)}}}{{{layout}}}{{{text}}}")
        if group:
            rules.append(rf"\cmidrule(lr){{{places[0] + 1}-{places[-1] + 1}}}")
    return [" & ".join(headings) + r" \tabularnewline", " ".join(rules)] if rules else []


def _cell(cell: Cell, column: Column, wrapped: int | None) -> str:
    """`wrapped` is the width of a column in which text wraps."""
    if column.show:
        text = cell.text if cell.text.replace(".", "").isdigit() else escape(cell.text)
        text = "$-$" + text[1:] if text.startswith("-") else text
    else:
        text = r"\raggedright " + _breakable(cell.text, wrapped) if wrapped else escape(cell.text)
    return rf"\textbf{{{text}}}" if cell.bold else text


def _breakable(text: str, room: int) -> str:
    """Lets words wider than `room` break, and keeps source lines short enough for TeX to read."""

    def word_in(word: str) -> str:
        return r"\allowbreak{}".join(map(escape, word)) if _width(word) > room else escape(word)

    escaped = " ".join(map(word_in, unicodedata.normalize("NFC", text).split()))
    return re.sub(r"(.{200,}?) ", "\\1\n", escaped)
