"""What lies in a workbook beside its table."""

import io
import resource
import subprocess
import sys

import openpyxl
import pytest
import xlwt

from capacity.timetable.formats import read_timetable
from tests.input.helpers import HEADER, calls_in, messages, refusal, write
from tests.input.writers import xlsx

ROWS = [HEADER.split(","), ["K1", "A", "", "8:00"], ["K1", "B", "8:10", ""]]


def edited(file, cell, **changes):
    workbook = openpyxl.load_workbook(io.BytesIO(xlsx(calls=ROWS)))
    for name, value in changes.items():
        setattr(workbook.active[cell], name, value)
    workbook.save(file)
    return file


def test_a_value_in_the_very_last_cell_is_refused_in_little_memory(tmp_path):
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))

    file = edited(tmp_path / "t.xlsx", "XFD1048576", value="x")
    command = [sys.executable, "-m", "flows", "init", file, "--out", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=limit_memory, check=False)
    assert done.returncode == 2
    assert "as far as row 1,048,576 and column 16,384" in done.stderr


def test_a_value_in_the_last_cell_of_an_old_workbook_is_refused(tmp_path):
    workbook = xlwt.Workbook()
    workbook.add_sheet("calls").write(65535, 255, "x")
    workbook.save(tmp_path / "t.xls")
    assert "as far as row 65,536 and column 256" in refusal(read_timetable, tmp_path / "t.xls")


def test_formatting_in_the_very_last_cell_does_no_harm(tmp_path):
    assert len(calls_in(edited(tmp_path / "t.xlsx", "XFD1048576", number_format="0.0"))) == 2


@pytest.mark.parametrize("value", ["#REF!", "=D2+1"])
def test_an_error_or_a_formula_with_no_value_is_not_taken_for_a_blank(tmp_path, value):
    file = edited(tmp_path / "t.xlsx", "D3", value=value)
    assert f'row 3, column departure: "{value}" is not a time' in refusal(read_timetable, file)


def test_an_error_beside_the_table_does_no_harm(tmp_path):
    assert len(calls_in(edited(tmp_path / "t.xlsx", "F2", value="#DIV/0!"))) == 2


def test_a_sheet_that_begins_far_down_is_not_passed_over_in_silence(tmp_path):
    timetable = read_timetable(write(tmp_path / "t.xlsx", xlsx(calls=ROWS, more=[[]] * 70 + ROWS)))
    assert 'sheet "more"' in messages(timetable, "sheet_ignored")[0]
