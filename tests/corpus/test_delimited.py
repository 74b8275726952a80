"""Tables and JSON as people save them."""

import csv
import json

import pandas as pd
import pytest

from edgemix import EdgemixError
from edgemix.corpus.io.archives import members, zstd
from edgemix.corpus.io.formats import ReadOptions, contents, file_items

pytestmark = pytest.mark.filterwarnings("error::edgemix.EdgemixWarning")
TEXTS = ['"Come in,', 'she said. 5" of rain', '"Yes"', 'so it fell."']
AWKWARD = [*TEXTS, "two\n\nparagraphs", "a\ttab", "", "end"]
OBJECTS = [{"id": number, "text": text} for number, text in enumerate(AWKWARD)]


@pytest.fixture
def records(tmp_path):
    def records(data, name="data", **options):
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        reading = ReadOptions(**options or {"column": "text"})
        return [r for member in members(tmp_path / name) for r in contents(member, reading).records]

    return records


@pytest.fixture
def texts(records):
    return lambda *arguments, **options: [r.text for r in records(*arguments, **options)]


@pytest.mark.parametrize("row", ["{text}\t{id}", "{id}\t{text}", "{id}\t{text}\t{id}x"])
@pytest.mark.parametrize("first", range(len(TEXTS)))
@pytest.mark.parametrize("plain_rows", [0, 1500])
def test_quotes_in_an_unquoted_tsv_are_text(texts, row, first, plain_rows):
    expected = ["plain"] * plain_rows + TEXTS[first:] + TEXTS[:first]
    rows = [row.format(id=number, text=text) for number, text in enumerate(expected)]
    assert texts("\n".join([row.format(id="id", text="text"), *rows])) == expected


@pytest.mark.parametrize("columns", [["text", "id"], ["id", "text"]])
@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_what_pandas_writes_reads_back(texts, columns, delimiter, quoting):
    for first in range(len(AWKWARD)):
        table = pd.DataFrame(OBJECTS[first:])[columns]
        assert texts(table.to_csv(sep=delimiter, index=False, quoting=quoting)) == AWKWARD[first:]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["a", '"b"', '"c"'], ["a", '"b"', '"c"']),  # No writer would have quoted these,
        (['"a, b"', "c, d"], ['"a, b"', "c, d"]),
        (["a", '"b, c"'], ["a", "b, c"]),  # but Excel quotes a comma,
        (['"a"', '"b"'], ["a", "b"]),  # and others a whole column.
    ],
)
def test_quotes_around_a_cell_go_only_if_a_writer_put_them_there(texts, cells, expected):
    assert texts("id\ttext\n" + "".join(f"1\t{cell}\n" for cell in cells)) == expected


@pytest.mark.parametrize(
    "saved",
    [
        'id,TEXT\n1,"a, b"\n2,c\n',
        'id,text\n1,"a, b"\n   \n,\n\n2,c\n \n',
        'text,id\n"a, b",1\n \t\nc,2\n',
        'id, text\n1, "a, b"\n2, c\n',
        'Text,\nid,text\n1,"a, b"\n2,c\n',
        "sep=;\nid;Text;\n1;a, b;\n2;c;\n",
        ',text\n0,"a, b"\n1,c',
    ],
)
def test_a_table_reads_like_the_clean_one(texts, saved):
    assert texts(saved) == ["a, b", "c"]


def test_one_column_of_tsv_keeps_its_commas(texts):
    assert texts("text\na, b\n", "one.tsv") == ["a, b"]


@pytest.mark.parametrize(
    "saved",
    [
        json.dumps(OBJECTS),
        "\n" + json.dumps(OBJECTS, indent=2),
        json.dumps(AWKWARD),
        "\n".join(json.dumps(row, indent=1) for row in OBJECTS),
        "\n".join(json.dumps({"TEXT": text or None}) for text in AWKWARD),
        "\n".join(json.dumps({"text": text or float("nan")}) for text in AWKWARD),
    ],
    ids=["array", "indented", "strings", "indented objects", "null", "nan"],
)
@pytest.mark.parametrize("options", [{"column": "text"}, {"format": "jsonl"}, {"format": "json"}])
def test_json_in_any_layout(texts, saved, options):
    assert texts(saved, **options) == AWKWARD


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ('[{"text": "a"},\n{"body": "b"}]', "line 2, record 2: no text under 'text'"),
        ('[{"text": "a"},\n{"text": "b"}\n', "record 3: not a JSON object"),
        ('[{"text": "a"}]\n[{"text": "b"}]', "record 2: not a JSON object"),
        ('{"text": "a"}\n\n{"text": 3}', "line 3: no text"),
        ('id,text\n1,a\n2,"b\n3,c\n', "line 3: unexpected end of data"),
    ],
)
def test_an_error_names_the_record(texts, saved, message):
    with pytest.raises(EdgemixError, match=message):
        texts(saved)


def test_each_record_has_its_place_and_fields(records):
    found = records('id,text,,id\n007,"a\nb",x,y\n8,c\n')
    assert [record.place[-6:] for record in found] == ["line 2", "line 4"]
    assert found[0].fields == {"id": "007", "text": "a\nb", "column_3": "x", "id_4": "y"}
    article = '<doc id="{0}" title="T{0}">\nT{0}\n\nText {0}.\n</doc>\n'
    found = records(article.format(1) + article.format(2), format="wikiextractor")
    assert [(r.text.strip(), r.fields["title"], r.place[-6:]) for r in found] == [
        ("Text 1.", "T1", "line 1"),
        ("Text 2.", "T2", "line 6"),
    ]


@pytest.mark.parametrize("saved", ["id,text\n1,a\n,\n\n3,b\n,\n", "text\na\n\nb\n\n"])
def test_an_empty_row_inside_a_table_is_an_item(saved, tmp_path):
    (tmp_path / "t").write_text(saved)
    reading = ReadOptions(format="csv")
    batches = [batch for member in members(tmp_path / "t") for batch in file_items(member, reading)]
    assert batches[0].texts == ["a", "", "b"]


def test_zstd_with_the_longest_window(texts, tmp_path):
    options = {zstd.CompressionParameter.window_log: 31}
    with zstd.open(tmp_path / "long", "wb", options=options) as file:
        file.write(b"text\na\n")
        file.flush()  # The size is then unknown, so the header asks for the whole window.
    assert texts((tmp_path / "long").read_bytes()) == ["a"]
