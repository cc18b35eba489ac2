"""What has to be seen in a workbook before its cells are read."""

import io
import re
import zipfile
import zlib
from pathlib import Path

from capacity.errors import InputError
from capacity.files.limits import check_extent

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>\s*<[^/]""")
_ERROR_CELL = re.compile(rb'(<c\s[^>]*\bt=)"e"')
_UNCALCULATED_CELL = re.compile(rb'(<c r="\w+"(?: s="\d+")?)><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')


def screened(archive: zipfile.ZipFile, file: Path) -> bytes | None:
    """Refuse a sheet that would not fit in memory. Returns a copy of the workbook if any cell had to be spelled out."""
    if "xl/workbook.bin" in archive.namelist():
        raise InputError("it is a binary workbook (.xlsb)", "Save it as .xlsx.", file)
    try:
        parts = {name: archive.read(name) for name in archive.namelist()}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError("the workbook is damaged or locked", "Save it again with no password.", file) from None
    for part in parts.values():
        check_extent(*_extent(part), len(part), file)
    spelled_out = {name: _spell_out(part) for name, part in parts.items()}
    return None if spelled_out == parts else _zipped(spelled_out)


def _extent(sheet: bytes) -> tuple[int, int]:
    """The last row and the last column that hold a value. The size that a sheet declares counts formatting too."""
    last_row, columns = 0, set()
    for cell in _FILLED_CELL.finditer(sheet):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    return last_row, max(map(_column_number, columns), default=0)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _spell_out(sheet: bytes) -> bytes:
    """Turn errors such as #REF!, and formulas with no saved value, into text. They would be read as blank cells."""
    return _UNCALCULATED_CELL.sub(rb'\1 t="str"><v>=\2</v></c>', _ERROR_CELL.sub(rb'\1"str"', sheet))


def _zipped(parts: dict[str, bytes]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return data.getvalue()
