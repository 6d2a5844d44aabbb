"""The one reader of tables. It finds delimiters, titles, headers and rows, whatever the cells mean."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, takewhile

import attrs

from ..errors import AdvgameError, clip
from ..util.files import MAX_LINE_BYTES, PathLike, read_text
from .text import InputFile, counted, squeeze

HEADER_WITHIN = 100

# In order of preference: a comma may also be a decimal mark, and a space part of a name.
DELIMITER_NAMES = {"\t": "tabs", "|": "bars", ";": "semicolons", ",": "commas", " ": "spaces"}
DELIMITERS = "".join(DELIMITER_NAMES)
SPREADSHEET_ERROR = re.compile(r"#(DIV/0|VALUE|REF|NUM|NULL|SPILL|WERT|BEZUG|ZAHL)!|#NAME\?|#N/A\b|#NV\b")
BEGINS_LIKE_A_NUMBER = re.compile(r"[-+−.\[(]?\d")
RULE = re.compile(r"[-=+|:,; \t]*")
# What programs and people write for "no value", in lower case.
MISSING = frozenset(
    {"", "none", "unknown", "null", "nan", "nat", "na", "n/a", "#n/a", "-", "–", "—", "\\n", "invalid"}
)

_COMMENT = re.compile(rf'("[^"]*")|^(?:sep=|```).*|(?!{SPREADSHEET_ERROR.pattern})#.*')
_HEXADECIMAL = re.compile(r"\d*[a-f][\da-f]*", re.IGNORECASE)

Record = tuple[int, list[str]]  # the number of a row's first line, and its cells


@attrs.frozen(kw_only=True)
class TableHeader:
    """The top of a table. Without a header line, ``line`` is 0 and the names are empty."""

    line: int
    names: Sequence[str]
    delimiter: str
    body: int  # the number of lines above the first row
    ruler: Sequence[slice] = ()  # the columns of fixed-width text, from the dashes under the names
    quotes: bool = True  # False for a listing by sacct, in which a quotation mark is an ordinary letter

    def label(self, position: int) -> str:
        """What messages call a column."""
        if position < len(self.names) and self.names[position]:
            return f"{clip(self.names[position], 40)!r} (column {position + 1})"
        return f"column {position + 1}"


def read_column(
    path: PathLike, column: str | int | None = None, *, header: bool | None = None
) -> Iterator[tuple[int, str]]:
    """Yield the number of the line and the text of each cell in a column of a file, gzipped or not.

    The delimiter, title rows, the header and comments after ``#`` are found. What was understood is logged.

    Args:
        path: The file, or "-" for standard input.
        column: A name, a number from 1, or "all" for every cell. Without it, the file must have a single
            column or a single row.
        header: Whether the first row has names. Without it, the rows of a column that is not given by
            name begin at its first number, and a doubtful case is refused.

    Example:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     file = pathlib.Path(folder, "pages.csv")
        ...     _ = file.write_text("time;page\\n1;7\\n2;0x1f\\n")
        ...     list(read_column(file, "page"))
        [(2, '7'), (3, '0x1f')]
    """
    content = read_text(path, long_lines=True)
    file = InputFile(content)
    written = content.text.split("\n")
    lines = [_COMMENT.sub(r"\1", line) if "#" in line or not line[:1].isdigit() else line for line in written]
    wanted = "1" if column in (None, "all") else str(column)
    delimiter = delimiter_of(lines)

    if wanted.isdecimal() and len(wanted) < 10 and int(wanted) > 0:
        position = int(wanted) - 1
        top = _header_for_position(lines, delimiter, position, header, file)
    else:
        top, position = _header_with_name(written, delimiter, wanted, file)
    note_titles(lines, top, file)

    rows = _data_rows(lines, top, file)
    first_rows = list(islice(rows, HEADER_WITHIN))
    rows = chain(first_rows, rows)
    if column is None and first_rows[1:]:
        rows = _single_cells(rows, file)
    elif column is None and len(top.names) > 1 and top.line:
        rows = _single_cells(chain([(top.line, list(top.names))], rows), file)

    count = 0
    for line, cells in rows:
        if not count and header is None and wanted.isdecimal():
            _check_first_row(first_rows, top, position, file)
        if not count and position >= max(len(top.names), *(len(cells) for _, cells in first_rows)):
            raise file.error(line, f"there is no column {position + 1}")
        for cell in cells if column in (None, "all") else cells[position : position + 1] or [""]:
            count += 1
            yield line, cell

    is_split = any(len(cells) > 1 for _, cells in first_rows)
    format_ = f"a table split by {DELIMITER_NAMES[top.delimiter]}" if is_split else "a list"
    place = "every cell" if is_split and column in (None, "all") else top.label(position)
    file.report(format_, place, counted(count, "value"))


def _is_value(cell: str) -> bool:
    """Whether a cell is a number in some spelling, or stands where one was lost."""
    is_lost = SPREADSHEET_ERROR.match(cell) or (cell and cell.lower() in MISSING)
    return bool(is_lost or BEGINS_LIKE_A_NUMBER.match(cell) or _HEXADECIMAL.fullmatch(cell))


def _header_for_position(
    lines: Sequence[str], delimiter: str, position: int, stated: bool | None, file: InputFile
) -> TableHeader:
    top = header_above_values(lines, delimiter, [position], _is_value, file)
    if top is None or stated is False:
        return TableHeader(line=0, names=[], delimiter=delimiter, body=0)
    if stated and not top.line:
        return attrs.evolve(
            top, line=top.body + 1, names=split(lines[top.body], delimiter), body=top.body + 1
        )
    return top


def _header_with_name(
    lines: Sequence[str], delimiter: str, name: str, file: InputFile
) -> tuple[TableHeader, int]:
    """The widest line above the rows that has this name, since a title may have it too."""
    tops = list(header_candidates(lines, delimiter))
    above_rows = takewhile(lambda top: not all(map(BEGINS_LIKE_A_NUMBER.match, top.names)), tops)
    found = [top for top in above_rows if chosen(top.names, name)]
    top = max(found or tops, key=lambda top: len(top.names), default=None)
    if top is None or len(positions := chosen(top.names, name)) != 1:
        names = clip(", ".join(top.names), 200) if top else "missing"
        raise AdvgameError(f"{file.name} has no single column {clip(name)!r}; its header is {names}")
    return top, positions[0]


def _data_rows(lines: Sequence[str], header: TableHeader, file: InputFile) -> Iterator[Record]:
    for line, cells in records(lines, header, file):
        if len(cells) == 1 and cells[0].isdigit() and not header.line:  # the usual row, at little cost
            yield line, cells
        elif is_data(line, cells, header, file):
            if header.line:
                check_width(line, cells, header, file)
            while not cells[-1]:
                cells.pop()
            yield line, cells


def _single_cells(rows: Iterable[Record], file: InputFile) -> Iterator[Record]:
    for line, cells in rows:
        if any(cells[1:]):
            raise file.error(
                line,
                "this looks like a table. Name the column, as in column=2, "
                "or write column=all if every cell counts",
            )
        yield line, cells


def _check_first_row(rows: list[Record], header: TableHeader, position: int, file: InputFile) -> None:
    """Refuse a first cell such as "a" or "c1", a name or a number, unless later cells are like it."""
    first, *others = ("".join(cells[position : position + 1]) for _, cells in rows)
    if not first[:1].isalpha() or (header.line and _is_value(first) and not first.isalpha()):
        return
    if not any(len(cell) == len(first) and _HEXADECIMAL.fullmatch(cell) for cell in others):
        raise file.error(
            rows[0][0],
            f"with {clip(first)!r} here, it is not clear whether the file has a header. "
            "Say so with header=true or header=false, or give the column by its name",
        )


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line, unquoted and stripped. A space as the delimiter stands for any white space."""
    if '"' not in line:
        if delimiter == " " or not line:
            return line.split()
        return [cell.strip() for cell in line.split(delimiter)]

    if delimiter == " ":
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def delimiter_of(lines: Iterable[str]) -> str:
    """The delimiter that splits most of the first lines."""
    texts = [line.partition(" #")[0] for line in islice(filter(str.strip, lines), 2 * HEADER_WITHIN)]
    return max(DELIMITERS, key=lambda mark: sum(len(split(text, mark)) > 1 for text in texts))


def chosen(names: Sequence[str], wanted: str) -> list[int]:
    """The positions that an option gives, by name or by a number from 1."""
    if wanted.isdecimal() and len(wanted) < 10:
        return [int(wanted) - 1] if 1 <= int(wanted) <= len(names) else []
    return [at for at, name in enumerate(names) if squeeze(name) == squeeze(wanted)]


def header_candidates(lines: Sequence[str], delimiters: str) -> Iterator[TableHeader]:
    """Each of the first lines as a header, with each delimiter."""
    filled = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
    for number, line in islice(filled, HEADER_WITHIN):
        ruler = _ruler(lines[number]) if number < len(lines) else []
        for delimiter in delimiters:
            if delimiter == " " and ruler:
                yield _ruled(number, line, ruler)
                continue
            names = split(line.lstrip("# ") if delimiter == " " else line, delimiter)
            yield TableHeader(line=number, names=names, delimiter=delimiter, body=number)


def _ruler(line: str) -> list[slice]:
    if set(line.strip()) != {"-", " "}:
        return []
    return [slice(*dashes.span()) for dashes in re.finditer("-+", line)]


def _ruled(number: int, line: str, ruler: list[slice]) -> TableHeader:
    names = split(line.lstrip("# "), " ")
    if len(names) != len(ruler):  # some name has a space in it
        names = [line[span].strip() for span in ruler]
    return TableHeader(line=number, names=names, delimiter=" ", body=number + 1, ruler=ruler)


def header_above_values(
    lines: Sequence[str],
    delimiters: str,
    positions: list[int],
    is_value: Callable[[str], bool],
    file: InputFile,
) -> TableHeader | None:
    """For columns given by number: find the first row with values in them, and look above it for a header."""
    above: dict[str, list[TableHeader]] = {delimiter: [] for delimiter in delimiters}
    for row in header_candidates(lines, delimiters):
        if len(row.names) <= max(positions):
            continue
        if row.ruler or _is_above_row_numbers(row, lines, file):
            return row
        is_comment = lines[row.line - 1].startswith(("# ", "##"))
        if not is_comment and all(is_value(row.names[at]) for at in positions):
            break
        above[row.delimiter].append(row)
    else:
        # No row has values in these columns. Reading the rows will name the first cell that is none.
        return next((candidates[0] for candidates in above.values() if candidates), None)

    first = row.line
    for candidate in reversed(above[row.delimiter]):
        cells = [candidate.names[at] for at in positions]
        is_comment = lines[candidate.line - 1].startswith("#")
        if len(candidate.names) != len(row.names) and (is_comment or row.delimiter == " "):
            continue
        if not any(
            is_value(cell) or BEGINS_LIKE_A_NUMBER.match(cell) or cell.lower() in MISSING for cell in cells
        ):
            return candidate
        if not is_comment and any(cells):
            first = candidate.line  # a row with a missing or damaged value, which is no header
    return TableHeader(line=0, names=[""] * len(row.names), delimiter=row.delimiter, body=first - 1)


def is_numbered_header(names: Sequence[str]) -> bool:
    """Whether these are the names ",0,1" that pandas gives to its row numbers and to unnamed columns."""
    return len(names) > 1 and list(names) == ["", *map(str, range(len(names) - 1))]


def _is_above_row_numbers(row: TableHeader, lines: Sequence[str], file: InputFile) -> bool:
    """Whether a line of numbers is a header, as pandas writes one. Where it only could be, it is refused."""
    if row.names[0] or not all(map(BEGINS_LIKE_A_NUMBER.match, row.names[1:])) or not any(row.names):
        return False
    below = next(filter(str.strip, islice(lines, row.line, None)), "")
    index = split(below, row.delimiter)[:1]
    if is_numbered_header(row.names):
        return any(index)
    if index == ["0"]:
        raise file.error(
            row.line,
            "this could be a row, or a header above numbered rows. "
            "Give the columns names, or fill its first cell",
        )
    return False


def note_titles(
    lines: Sequence[str], header: TableHeader, file: InputFile, comments: tuple[str, ...] = ()
) -> None:
    """Note the text above a table, but for lines that begin like ``comments``."""
    above = header.line - 1 if header.line else header.body
    for number, line in enumerate(lines[:above], 1):
        if line.strip(DELIMITERS) and not line.startswith(comments):
            file.ignored["text above the header" if header.line else "text above the first row"].append(
                number
            )


def is_decoration(row: list[str], header: TableHeader) -> bool:
    return row == header.names or all(map(RULE.fullmatch, row))


def is_data(number: int, row: list[str], header: TableHeader, file: InputFile) -> bool:
    """Whether a row is neither blank nor a rule nor the header again."""
    if any(row) and is_decoration(row, header):
        file.ignored["rules and repeated headers"].append(number)
        return False
    return any(row)


def check_width(number: int, row: list[str], header: TableHeader, file: InputFile) -> None:
    width = len(header.names)
    # Where spaces split the cells, a blank one would move all that follow it to the left.
    is_short = len(row) < width and header.delimiter == " "
    if any(row[width:]) or is_short:
        advice = f"Put quotation marks around a value that contains {header.delimiter!r}"
        if is_short:
            advice = "Write - for a blank value, or split the columns by tabs or bars, as sacct -P does"
        raise file.error(number, f"expected {width} fields, found {len(row)}. {advice}")


def records(lines: Sequence[str], header: TableHeader, file: InputFile) -> Iterator[Record]:
    """Each row below the header."""
    numbered = enumerate(islice(lines, header.body, None), header.body + 1)
    if header.ruler:
        return _fixed_width_records(numbered, header, file)
    if not header.quotes:
        mark = header.delimiter.strip(" ") or None
        return ((number, list(map(str.strip, line.split(mark)))) for number, line in numbered)
    if header.delimiter == " ":
        return ((number, split(line, " ")) for number, line in numbered)
    return _csv_records(lines, header, file)


def _csv_records(lines: Sequence[str], header: TableHeader, file: InputFile) -> Iterator[Record]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))
    # The strict parser would refuse spaces after a closing quotation mark.
    spaces = re.compile(f'" +(?={re.escape(header.delimiter)}|$)')
    body = islice(lines, header.body, None)
    tidied = (spaces.sub('"', line) + "\n" if '" ' in line else line + "\n" for line in body)
    reader = csv.reader(tidied, delimiter=header.delimiter, skipinitialspace=True, strict=True)

    number = header.body + 1
    try:
        for row in reader:
            last = header.body + reader.line_num
            if last > number and _are_alike(lines[number - 1], lines[last - 1], header):
                raise file.error(
                    number,
                    f"quotation marks join this line with line {last}, although each looks like a row. "
                    "Remove them; or, for a listing by sacct, use --format sacct",
                )
            yield number, list(map(str.strip, row))
            number = last + 1
    except csv.Error as error:
        raise file.error(number, f"a quotation mark is out of place ({error})") from None


def _are_alike(line: str, other: str, header: TableHeader) -> bool:
    """Whether two lines each fill the table, with numbers in one column."""
    cells, others = (text.split(header.delimiter) for text in (line, other))
    if not len(cells) == len(others) == len(header.names):
        return False
    return any(a[:1].isdigit() and b[:1].isdigit() for a, b in zip(cells, others, strict=True))


def _fixed_width_records(
    numbered: Iterable[tuple[int, str]], header: TableHeader, file: InputFile
) -> Iterator[Record]:
    # A line fits if it has only spaces between the columns. The last column may run on.
    pattern = ""
    end = 0
    for span in header.ruler[:-1]:
        pattern += f" {{{span.start - end}}}(.{{{span.stop - span.start}}})"
        end = span.stop
    last = header.ruler[-1].start
    fitting = re.compile(f"{pattern} {{{last - end}}}(.*)", re.DOTALL)

    for number, line in numbered:
        match = fitting.fullmatch(line.ljust(last)) if line.isascii() else None
        if match:
            yield number, list(map(str.strip, match.groups()))
        else:
            yield number, _uneven_row(number, line, fitting, header, file)


def _uneven_row(
    number: int, line: str, fitting: re.Pattern[str], header: TableHeader, file: InputFile
) -> list[str]:
    """The cells of a fixed-width line with letters outside ASCII, or with a value that is too wide."""
    # sacct pads its columns by bytes, and most other programs by characters.
    by_bytes = line.encode("utf-8").decode("latin-1")
    for text in (line, by_bytes) if header.quotes else (by_bytes, line):
        match = fitting.fullmatch(text.ljust(header.ruler[-1].start))
        if match:
            return list(map(str.strip, match.groups()))

    cells = line.split()
    if len(cells) == len(header.names):
        return cells
    if line.startswith("#") or sum(bool(BEGINS_LIKE_A_NUMBER.match(cell)) for cell in cells) < 2:
        return [line.strip()] + [""] * (len(header.names) - 1)  # a remark, which has no values
    raise file.error(
        number, "the values do not stand under the dashes of the header. Split the columns by tabs or bars"
    )
