"""Tables in Parquet, which pyarrow reads."""

import tempfile
from collections.abc import Iterator

from edgemix.base.errors import EdgemixError
from edgemix.corpus.io.encodings import TextFile
from edgemix.corpus.io.json_records import object_records
from edgemix.corpus.io.records import Record

MAGIC = b"PAR1\x15"


def parquet_records(file: TextFile, column: str) -> Iterator[Record]:
    """A record for each row."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise EdgemixError(f"{file.label} is Parquet; pip install 'edgemix[parquet]'") from None
    with tempfile.TemporaryFile() as copy:  # Its index is at its end, and a pipe cannot seek.
        copy.writelines(file.data)
        try:
            batches = pyarrow.parquet.ParquetFile(copy).iter_batches(1024)
            rows = (row for batch in batches for row in batch.to_pylist())
            placed = ((row, f"{file.label}, row {n}") for n, row in enumerate(rows, 1))
            yield from object_records(placed, column)
        except (pyarrow.ArrowException, OSError, UnicodeError):
            raise EdgemixError(f"{file.label} is not whole Parquet; get a fresh copy") from None
