import csv

import pytest

from treemt import InputError
from treemt.evaluate.judging import tally_sheet, write_sheet

A = [f'=bad, "{n}"' for n in range(30)] + ["same"]
B = [f"good; {n}" for n in range(30)] + ["same"]


@pytest.fixture
def rows(tmp_path):
    write_sheet(A, B, ["référence"] * 31, tmp_path / "sheet.csv", sample=20, seed=1)
    with (tmp_path / "sheet.csv").open(encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def saved(rows, path, delimiter=",", encoding="utf-8"):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def test_the_sheet_is_a_blind_shuffled_sample_without_formulas(rows):
    numbers = [int(row[0]) for row in rows[1:]]
    assert len(set(numbers)) == 20 and 31 not in numbers and numbers != sorted(numbers)
    assert 4 < sum(row[2].startswith("good") for row in rows[1:]) < 16
    assert not any(cell.startswith("=") for row in rows for cell in row)


@pytest.mark.parametrize(("delimiter", "encoding"), [(",", "utf-8"), (";", "cp1252"), ("\t", "utf-16")])
def test_verdicts_go_to_the_right_system(rows, tmp_path, delimiter, encoding):
    for number, row in enumerate(rows[1:16]):
        good, bad = ("1", "2") if row[2].startswith("good") else ("2", "1")
        row[4] = good if number < 9 else bad if number == 9 else " Equal"
    result = tally_sheet(A, B, saved(rows, tmp_path / "filled", delimiter, encoding))
    assert (result.better, result.worse, result.equal, result.p_value) == (9, 1, 5, 2 * 11 / 1024)


def test_a_wrong_verdict_or_system_is_refused(rows, tmp_path):
    with pytest.raises(InputError, match="no row has a verdict"):
        tally_sheet(A, B, saved(rows, tmp_path / "filled"))
    rows[2][4] = "left"
    with pytest.raises(InputError, match="filled:3: a verdict is 1, 2 or equal"):
        tally_sheet(A, B, saved(rows, tmp_path / "filled"))
    rows[2][4] = "1"
    with pytest.raises(InputError, match="not the translations"):
        tally_sheet(A, A, saved(rows, tmp_path / "filled"))
