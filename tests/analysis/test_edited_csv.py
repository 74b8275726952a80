"""A result's CSV file after a spreadsheet or a user has had it."""

import pandas as pd
import pytest
from made_up import PUBLISHED, published

from edgemix import EdgemixError
from edgemix.analysis import rendering
from edgemix.analysis.exhibits import EXHIBITS, FIGURE, TABLE
from edgemix.analysis.folder import render
from edgemix.base.tidy import join_tables

TABLE1 = published("ptb", "table1").assign(corpus="café")
TEXT = TABLE1.to_csv(index=False)
SAVED = {
    "with a byte order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-32": TEXT.encode("utf-32"),
    "Unicode text": TABLE1.to_csv(index=False, sep="\t", lineterminator="\r\n").encode("utf-16"),
    "decimal commas": TABLE1.to_csv(index=False, sep=";", decimal=",").encode(),
    "a separator's hint": b"sep=;\r\n" + TABLE1.to_csv(index=False, sep=";").encode(),
    "carriage returns": TEXT.replace("\n", "\r").encode(),
    "blank rows": f"\n{TEXT},,,\n  \n".encode(),
    "two files joined": "".join(t.to_csv(index=False) for t in (TABLE1[:5], TABLE1[5:])).encode(),
}
EXAMPLES = {path.stem: path for path in sorted(PUBLISHED.glob("*/*.csv")) if path.stem in EXHIBITS}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", SAVED)
def test_it_reads_like_the_original(form, tmp_path):
    (path := tmp_path / "table1.csv").write_bytes(SAVED[form])
    pd.testing.assert_frame_equal(join_tables([path]), TABLE1)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (TEXT.partition("\n")[0].encode(), "a header but no rows"),
        (b"PK\x03\x04\x14\x00", "save it as CSV"),
        (TEXT.encode("utf-16")[:-1], "line 33: not valid UTF-16"),
        (TEXT.encode("utf-16-be"), "line 1: a NUL.*in UTF-8"),
        (TEXT.encode("cp1252"), "line 2: not valid UTF-8.*in UTF-8"),
        ((TEXT + "x," * 40).encode(), "line 34: 41 fields"),
        ((TEXT + 'a,"b').encode(), "line 34"),
        (TEXT.replace("adapt,", "adapts,").encode(), "no column or row 'adapt'"),
        ((TEXT + "café,5,2,good-turing,lstm,none,99").encode(), "the row of 'lstm'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_shown_gets_its_cause_in_one_line(data, cause, tmp_path):
    (path := tmp_path / "table1.csv").write_bytes(data)
    with pytest.raises(EdgemixError, match=cause) as error:
        render(path, TABLE)
    assert str(path) in str(error.value)
    assert "\n" not in str(error.value)


def test_a_row_added_to_table_1_is_shown_wherever_its_cells_fit(tmp_path):
    (path := tmp_path / "table1.csv").write_text(TEXT + ",60000,2,,LSTM,,99.5\n", encoding="utf-8")
    tables = rendering.tabulate(path)
    assert [table.rows[-1][:2] == ["LSTM", "99.50"] for table in tables] == [
        True,
        True,
        False,
        False,
    ]
    for table, before in zip(tables, rendering.tabulate(PUBLISHED / "ptb/table1.csv"), strict=True):
        assert [row[:2] for row in table.rows[:8]] == [row[:2] for row in before.rows]
        assert "929,589 training" in table.caption


def test_text_in_a_column_of_numbers_is_read_if_it_is_plain_and_else_refused(tmp_path):
    table = published("ptb", "comparison").astype({"frozen": object})
    table.loc[:1, "frozen"] = ["n/a", "\N{MINUS SIGN}1.5"]
    table.to_csv(path := tmp_path / "comparison.csv", index=False)
    [made] = rendering.tabulate(path)
    assert [row[2] for row in made.rows[:2]] == ["", "-1.50"]
    table.replace("n/a", "about 150").to_csv(path, index=False)
    with pytest.raises(EdgemixError, match="'about 150' in column frozen is no number"):
        rendering.tabulate(path)


def test_a_row_that_cannot_be_drawn_is_named(tmp_path):
    text = (PUBLISHED / "ptb/gains.csv").read_text()
    (path := tmp_path / "gains.csv").write_text(text + "ptb,length,1,5,0.1\n")
    with pytest.raises(EdgemixError, match=f"row {len(text.splitlines())} under the header"):
        render(path, FIGURE)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [name for name in EXAMPLES if EXHIBITS[name].suffixes])
def test_every_exhibit_shows_an_added_row_or_says_why_not(name, tmp_path):
    table = join_tables([EXAMPLES[name]])
    names = table.select_dtypes(exclude=["number", "bool"]).columns.drop("corpus")
    for added in (table[-1:].assign(**dict.fromkeys(names, "mine")), table.iloc[-1:, :3]):
        pd.concat([table, added]).to_csv(path := tmp_path / f"{name}.csv", index=False)
        try:
            if TABLE[0] in EXHIBITS[name].suffixes:
                assert rendering.tabulate(path)
            if FIGURE[0] in EXHIBITS[name].suffixes:
                assert rendering.draw(rendering.read_for_display(path), [path]).axes
        except EdgemixError as error:
            [line] = str(error).splitlines()
            assert str(path) in line
