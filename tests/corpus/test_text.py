"""Text as people save it."""

import bz2
import codecs
import gzip
import io
import lzma
import tarfile
import unicodedata
import zipfile
from functools import reduce

import ncompress
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edgemix.base.errors import EdgemixError
from edgemix.corpus.io import encodings
from edgemix.corpus.io.encodings import Chunk
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.speech.text_files import read_lines
from edgemix.corpus.tokenizer import Preparation, Tokenizer
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.language.text import read as read_text

pytestmark = pytest.mark.kernels
CLEAN = "the café is open\nnaïve <unk> cats sleep\nthey do\n"
FERRY = "паром"
EXPECTED = "the café is open | naïve <unk> cats sleep | they do |"


def spelled(tokenizer, tokens):
    return " ".join("|" if token == 1 else tokenizer.words[token] for token in tokens)


def split(text, **options):
    tokenizer = Tokenizer(Preparation(**options))
    return spelled(tokenizer, tokenizer.encode(Chunk(text, "text", 1)))


@pytest.fixture
def read(tmp_path):
    def read(data, encoding="utf-8", **options):
        path = tmp_path / "mes données.txt"
        path.write_bytes(data)
        tokenizer = Tokenizer(Preparation(**options))
        parts = list(read_text(path, tokenizer, ReadOptions(encoding, "plain")))
        return spelled(tokenizer, np.concatenate(parts))

    return read


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def tarred(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:xz") as archive:
        for name, text in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text.encode())
            archive.addfile(entry, io.BytesIO(text.encode()))
    return buffer.getvalue()


SHUFFLED = {"b.txt": CLEAN[17:], "__MACOSX/._a.txt": "\0", "a.txt": CLEAN[:16]}
SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "no final newline": CLEAN.strip().encode(),
    "blank lines": ("\n" + CLEAN.replace("\n", "\n \n\n")).encode(),
    "tabs and runs": CLEAN.replace(" ", " \t  ").encode(),
    "wrapped": "".join(f"<s> {line} </s>\n" for line in CLEAN.splitlines()).encode(),
    "stray start": CLEAN.replace("is", "<s> is").encode(),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "Unix compress": ncompress.compress(CLEAN.encode()),
    "zip": zipped(SHUFFLED),
    "tar": tarred(SHUFFLED),
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("tokenized", [False, True])
@pytest.mark.parametrize("block", [3, 1 << 20])
def test_each_form_reads_as_the_clean_file(read, monkeypatch, form, tokenized, block):
    monkeypatch.setattr(encodings, "_BLOCK_BYTES", block)
    assert read(SAVED[form], tokenized=tokenized) == EXPECTED


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("It works. Does it? Yes!", "It works . | Does it ? | Yes ! |"),
        ('He said "no." Then he left', 'He said " no . " | Then he left |'),
        ("Dr. J. Smith paid $1,200.50.", "Dr . J . Smith paid $ 1,200.50 . |"),
        ("don\u2019t, 'tis well-known", "don't , ' tis well - known |"),
        ("see example.com. and more", "see example . com . and more |"),
        ("a\xa0b\u200bc soft\xadware", "a b c software |"),
        ("猫が。犬", "猫 が 。 | 犬 |"),
        ("Ça va. Été नमस्ते 🙂", "Ça va . | Été नमस्ते 🙂 |"),
    ],
)
def test_raw_text_is_split_by_the_documented_rules(text, expected):
    assert split(text) == expected


@given(st.text("aÉé한≠ñǺが.' \n1", max_size=30))
def test_composed_and_decomposed_accents_are_the_same(text):
    assert split(unicodedata.normalize("NFD", text)) == split(text)


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0\r<"), max_size=60))
def test_tokenized_text_splits_on_ascii_white_space_alone(text):
    lines = [line.split() for line in text.encode().split(b"\n")]
    expected = b" ".join(b" ".join([*words, b"|"]) for words in lines if words)
    assert split(text, tokenized=True) == expected.decode()


def test_lower_casing_merges_words():
    tokenizer = Tokenizer(Preparation(lowercase=True))
    assert tokenizer.encode(Chunk("Été été ÉTÉ", "", 1)).tolist() == [2, 2, 2, 1]


@pytest.mark.parametrize("block", [5, 1 << 20])
def test_hard_wrapped_paragraphs(read, monkeypatch, block):
    monkeypatch.setattr(encodings, "_BLOCK_BYTES", block)
    data = b"A title\r\n\r\nOne goes\r\non. Two\r\nends\r\n \r\nthree"
    assert read(data, paragraphs=True) == "A title | One goes on . | Two ends | three |"


def test_many_long_words_that_share_a_prefix_stay_apart():
    text = " ".join(f"abcdefghijklmnop{number}" for number in [*range(5000), *range(5000)])
    assert split(text, tokenized=True) == text + " |"


def test_a_named_encoding(read):
    assert read(CLEAN.encode("cp1252"), "cp1252") == EXPECTED
    assert read("it\u2019s \u20ac5".encode("cp1252"), "latin-1") == "it's \u20ac 5 |"


@pytest.mark.parametrize(
    "way",
    [{}, {"paragraphs": True}, {"tokenized": True}, {"characters": True, "spaces": True}],
    ids=str,
)
@pytest.mark.parametrize("stops", [[], [".", "?\u201d", "! \u2014", "\u3002", " </s>"]])
def test_a_line_that_is_scanned_in_pieces_reads_as_a_whole_one(
    read, monkeypatch, random, way, stops
):
    words = ["Mr. Vell", "J. Doe", "it's", "1,200.5", "\u732b\u72ac", "<unk>", "Extraordinarily"]
    drawn = random.choice([*words, *words, *(f"so{stop}" for stop in stops)], 20_000)
    text, sizes = " ".join(drawn), []
    monkeypatch.setattr(encodings, "_BLOCK_BYTES", 5000)
    whole, scan = split(text, **way), Tokenizer._scan
    monkeypatch.setattr(
        Tokenizer, "_scan", lambda *a, **k: sizes.append(len(a[1].text)) or scan(*a, **k)
    )
    monkeypatch.setattr("edgemix.corpus.io.records._CHARACTERS_AT_ONCE", 8000)
    assert read(text.encode(), **way) == whole
    assert max(sizes) < 20_000 < len(text)


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"ok\r\nok\r\ncaf\xe9\n", "utf-8", r"données.txt, line 3: not valid UTF-8.*--encoding"),
        (b"ok\n\x81", "cp1252", "line 2: not valid CP1252"),
        (CLEAN.encode("utf-16-le"), "utf-8", "line 1: a NUL byte.*--encoding"),
        (b"\x89PNG\r\n\x1a\n\0\0", "utf-8", "binary"),
        (zipped({"[Content_Types].xml": "<a/>"}), "utf-8", "binary document"),
        (gzip.compress(CLEAN.encode())[:-9], "utf-8", "damaged or cut short"),
        (b"a\n" + b"x" * 5000, "utf-8", "line 2: a word of more than 4096 bytes"),
        (b"a", "klingon", "unknown encoding"),
        (b"ok\nit\x92s", "iso-8859-2", "line 2: not valid ISO8859-2"),
        (b"\x1f\x9d\x90" + b"\xff" * 9, "utf-8", "damaged or cut short"),
        (reduce(lambda data, _: gzip.compress(data), range(11), b"a"), "utf-8", "over 10 times"),
    ],
    ids=range(11),
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, data, encoding, message):
    with pytest.raises(EdgemixError, match=message):
        read(data, encoding)


def test_a_transcripts_encoding_is_never_guessed_and_utf8_stays_utf8(tmp_path):
    (old := tmp_path / "old.txt").write_text(f"\n{FERRY}\n", encoding="cp1251")
    (new := tmp_path / "new.txt").write_text(f"\n{FERRY}\n", encoding="utf-8")
    with pytest.raises(EdgemixError, match=r"old.txt, line 2: not valid UTF-8.*--encoding"):
        read_lines(old, None)
    assert [read_lines(path, "cp1251")[0][1] for path in (old, new)] == [FERRY] * 2


def test_the_cut_keeps_frequent_words_and_breaks_ties_by_code_point():
    words = ["<unk>", "</s>", "é", "b", "Z", "the", "absent"]
    counts = np.array([50, 50, 2, 2, 2, 9, 0])
    assert Vocabulary.most_frequent(words, counts, 3).words[2:] == ("the", "Z", "b")
    assert Vocabulary.most_frequent(words, counts, None).words[2:] == ("the", "Z", "b", "é")
