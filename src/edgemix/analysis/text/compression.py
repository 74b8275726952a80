"""Bytes coded for real, beside the usual compressors."""

import pandas as pd

from edgemix.analysis.common.labels import ESTIMATOR_NAMES
from edgemix.analysis.common.tables import Table


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out compression.csv."""
    first = results.iloc[0]
    ppmd = results.set_index("method")["coded_bytes"]["PPMd"]
    caption = (
        f"The first {first['input_bytes']:,} bytes of {first['corpus']}. Every result was decoded "
        "and compared with the input. Our settings were chosen on the bytes that follow, and "
        "PPMd's order on these. Speed is of coding, in CPU time."
    )
    rows = [
        [
            row.method
            if pd.isna(row.estimator)
            else f"{row.method}, {ESTIMATOR_NAMES[row.estimator]}",
            "" if pd.isna(row.depth) else f"{row.depth:.0f}",
            f"{8 * row.coded_bytes / row.input_bytes:.3f}",
            f"{100 * (row.coded_bytes / ppmd - 1):+.1f} %",
            ""
            if pd.isna(row.estimator)
            else f"{100 * (row.coded_bytes / row.log_loss_bytes - 1):+.3f} %",
            f"{row.input_bytes / max(row.seconds, 1e-6) / 1e6:.2f}",
        ]
        for row in results.itertuples()
    ]
    return [
        Table(
            caption,
            ["Method", "Depth", "Bits a byte", "Against PPMd", "Against the log-loss", "MB/s"],
            rows,
        )
    ]
