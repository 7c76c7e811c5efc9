"""Writes a LaTeX table that fits a column, in 8-point type and with booktabs as its only package.

TeX is not at hand, so the widths of cells are estimated, in points, for Computer Modern. Times and
the like are narrower. To fit, cells are wrapped, and leading columns become headings over groups
of rows.
"""

import functools
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from adversary.words.text import latex, printable

Row = Sequence[str]

_EM = 8.6  # of Computer Modern at 8 points, with a little to spare
_EMS = {  # the widths of characters
    **dict.fromkeys("il.,:;!'`[]|", 0.28),
    **dict.fromkeys(" fj-", 0.34),
    **dict.fromkeys("rst()I", 0.4),
    **dict.fromkeys("cez", 0.45),
    **dict.fromkeys("0123456789ago/†", 0.5),
    **dict.fromkeys("bdhknpquvxy_", 0.56),
    **dict.fromkeys("ABCDEFGHJKLNOPQRSTUVXYZmw+=<>×≈≤≥−√", 0.84),
}
_OTHER_EMS = 1.15
# A column of 3.3 inches and a page of 7 must also fit LaTeX's own, which are 3.18 and 6.49.
_COLUMN, _PAGE_SHARE = 3.17, 0.925
_GAP = 7  # the least between two columns
_LONGEST_PIECE = 70  # a word that is wider may be broken anywhere
_TERMS = re.compile(r"(?:\{(?:[^{}]|\{[^{}]*\})*\}|.)+?(?:[-+]|$)")  # cut outside braces
_ROWS_SAMPLED = 2_000
_MOST_LINES, _LINES_IN_A_PART = 54, 24  # with the header; a column of a page has about 57


@dataclass(frozen=True, eq=False)
class _Cell:
    """`pieces` are the parts between which a line may break: their LaTeX, and their widths."""

    pieces: tuple[tuple[str, float], ...]

    @functools.cached_property
    def width(self) -> float:
        return sum(width for _, width in self.pieces)

    @functools.cached_property
    def least(self) -> float:
        space = _EM * _EMS[" "]
        return max((w - space * code.endswith(" ") for code, w in self.pieces), default=0)

    def lines(self, room: float) -> int:
        count, used = 1, 0.0
        for _, width in self.pieces if self.width > room else ():
            if used and used + width > room:
                count, used = count + 1, 0
            used += width
        return count

    def code(self, room: float) -> str:
        """TeX breaks after a space or a hyphen by itself."""
        codes = [code for code, _ in self.pieces]
        mark = r"\allowbreak{}" * (self.width > room)
        return "".join(c + mark * (c[-1] not in " -") for c in codes[:-1]) + "".join(codes[-1:])


def _width(text: str) -> float:
    return _EM * sum(_EMS.get(c, _OTHER_EMS) for c in text)


def _text_cell(text: str) -> _Cell:
    words = re.findall(r".+?(?:[-_:/,](?!\d{1,4}\b| |-)| |$)", " ".join(printable(text).split()))
    pieces = (
        piece
        for word in words
        for piece in (re.findall(r"√\d{,9}|. ?", word) if _width(word) > _LONGEST_PIECE else [word])
    )
    return _Cell(tuple((latex(p) + " " * p.endswith(" "), _width(p)) for p in pieces))


def _code_cell(code: str) -> _Cell:
    """A cell in LaTeX. A command counts as one symbol, and a long sum may be broken."""

    def width(piece: str) -> float:
        shown = re.sub(r"[${}^]", "", re.sub(r"\\[a-zA-Z]+ ?", "×", piece))
        return _width(shown) + 0.56 * _EM * len(re.findall("[-+=]", piece)) * ("$" in code)

    words = re.findall(r"(?:\$[^$]*\$|.)+?(?:[- ]|$)", code)
    pieces = (p for w in words for p in (_TERMS.findall(w) if width(w) > _LONGEST_PIECE else [w]))
    return _Cell(tuple((piece, width(piece)) for piece in pieces))


@dataclass(frozen=True)
class _Layout:
    """The rows under their groups' headings, in columns of these `widths`."""

    header: Sequence[_Cell]
    rows: Sequence[tuple[_Cell, Sequence[_Cell]]]
    widths: Sequence[float]
    room: float

    @property
    def gap(self) -> float:
        spare = (self.room - sum(self.widths)) / max(1, len(self.widths) - 1)
        return min(max(_GAP, spare), 12)

    def height(self, cells: Sequence[_Cell]) -> int:
        return max(cell.lines(width) for cell, width in zip(cells, self.widths))

    def heights(self) -> Iterator[float]:
        """In lines, of each row with the heading that it begins."""
        for heading, rows in itertools.groupby(self.rows, lambda row: row[0]):
            above = heading.lines(self.room) + 0.5 if heading.pieces else 0
            for i, (_, cells) in enumerate(rows):
                yield self.height(cells) + above * (i == 0)

    def rank(self) -> tuple[float, float]:
        overflow = sum(self.widths) + _GAP * (len(self.widths) - 1) - self.room
        return max(0, round(overflow, 1)), self.height(self.header) + sum(self.heights())


def _widths(header: Sequence[_Cell], rows: Sequence[Sequence[_Cell]], room: float) -> list[float]:
    """From the least that each column needs, widen first where that unwraps the most cells."""
    columns = list(zip(header, *rows))
    widths = [max(cell.least for cell in column) for column in columns]
    spare = max(0, room - sum(widths) - _GAP * (len(widths) - 1))
    for first in (1, 0):  # the rows, and then the header too
        wide = [
            [c.width for c in cells[first:] if c.width > w] for cells, w in zip(columns, widths)
        ]
        lacking = {i: max(cells) - widths[i] for i, cells in enumerate(wide) if cells}
        order = sorted(lacking, key=lambda i: lacking[i] / len(wide[i]))
        for done, i in enumerate(order):
            share = len(wide[i]) / sum(len(wide[j]) for j in order[done:])
            width = max(wide[i]) if lacking[i] <= spare else widths[i] + share * spare
            widths[i], spare = width, max(0, spare - (width - widths[i]))
    return widths


def latex_table(
    header: Row,
    rows: Sequence[Row],
    *,
    escape: bool = True,
    width: float | None = None,
    naming: int = 0,
) -> str:
    """A table at most `width` inches wide, which by default is a column.

    Of the first `naming` columns, those that are the same in all rows are stated once, above. A
    table that is too long for a page is cut into parts. Without `escape`, the cells are LaTeX.
    """
    room = 72.27 * (max(min(width, _COLUMN), _PAGE_SHARE * width) if width else _COLUMN)
    cell = functools.cache(_text_cell if escape else _code_cell)
    fixed = [i for i in range(naming) if len({row[i] for row in rows}) == 1]
    varied = [i for i in range(len(header)) if i not in fixed]

    def stated(row: Row, columns: Sequence[int]) -> _Cell:
        return cell("; ".join(f"{header[i]}: {row[i]}" for i in columns if row[i]))

    def layout(grouped: int, rows: Sequence[Row]) -> _Layout:
        titles, *body = ([cell(row[i]) for i in varied[grouped:]] for row in (header, *rows))
        headings = [stated(row, varied[:grouped]) for row in rows]
        return _Layout(titles, list(zip(headings, body)), _widths(titles, body, room), room)

    most = naming - len(fixed) if naming else len(header) - 1
    # A long table's grouping is chosen on its first rows, unless the rest then overflow.
    order = sorted(range(most + 1), key=lambda n: layout(n, rows[:_ROWS_SAMPLED]).rank())
    if (best := layout(order[0], rows)).rank()[0]:
        best = min((layout(n, rows) for n in order), key=_Layout.rank)
    return _written(best, stated(rows[0] if rows else header, fixed))


def _written(layout: _Layout, shared: _Cell) -> str:
    heights = list(layout.heights())
    repeated = layout.height(layout.header) + shared.lines(layout.room) + 2  # with the rules
    long = sum(heights) + repeated > _MOST_LINES
    count = math.ceil(sum(heights) / max(8, _LINES_IN_A_PART - repeated))
    each = sum(heights) / count if long and heights else math.inf
    numbers = (y // each for y in itertools.accumulate(heights, initial=0))
    parts = itertools.groupby(zip(numbers, layout.rows), lambda pair: pair[0])
    tabulars = [_tabular(layout, shared, [row for _, row in part], long) for _, part in parts]
    lines = [
        r"% needs \usepackage{booktabs}",
        *[r"% too long for a float: \input it between paragraphs, to run over pages"] * long,
        rf"{{\fontsize{{8}}{{9.5}}\selectfont\setlength{{\tabcolsep}}{{{layout.gap / 2:.2f}pt}}%",
        "\\par\\medskip\n".join(tabulars or [_tabular(layout, shared, [], long)]) + r"\par}",
    ]
    return "\n".join(lines) + "\n"


def _tabular(
    layout: _Layout, shared: _Cell, rows: Sequence[tuple[_Cell, Sequence[_Cell]]], part: bool
) -> str:
    """The columns of a `part` have fixed widths, so that they line up with the other parts'."""
    widths, count = layout.widths, len(layout.widths)
    spans = [shared, *(heading for heading, _ in rows)]
    across = sum(widths) + layout.gap * (count - 1)
    full = max(across, min(layout.room, max(cell.width for cell in spans)))
    widths = [width + (full - across) / count for width in widths]
    columns = zip(layout.header, *(cells for _, cells in rows))
    wraps = [any(cell.width > width for cell in column) for column, width in zip(columns, widths)]
    boxed = part or full > across or any(cell.width > full for cell in spans)
    kinds = (f"p{{{w + 0.005:.2f}pt}}" if boxed or wrap else "l" for w, wrap in zip(widths, wraps))

    def line(cells: Sequence[_Cell]) -> str:
        codes = [r"\raggedright " * (c.width > w) + c.code(w) for c, w in zip(cells, widths)]
        end = r" \tabularnewline" if cells[-1].width > widths[-1] else r" \\"
        return "{}" * codes[0].startswith("*") + " & ".join(codes) + end

    def spanning(cell: _Cell, font: str = "") -> str:
        kind = f"p{{{full:.2f}pt}}" if cell.width > full else "l"
        text = r"\raggedright " * (cell.width > full) + font + cell.code(full)
        return rf"\multicolumn{{{count}}}{{@{{}}{kind}@{{}}}}{{{text}}} \\"

    lines = [rf"\noindent\begin{{tabular}}{{@{{}}{''.join(kinds)}@{{}}}}", r"\toprule"]
    lines += [spanning(shared), r"\midrule"] if shared.pieces else []
    lines += [line(layout.header), r"\midrule"]
    for i, (heading, group) in enumerate(itertools.groupby(rows, lambda row: row[0])):
        if heading.pieces:
            lines += [r"\addlinespace"] * bool(i) + [spanning(heading, r"\slshape ")]
        lines += [line(cells) for _, cells in group]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])
