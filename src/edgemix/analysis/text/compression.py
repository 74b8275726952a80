"""Compression.

The mixtures drive an arithmetic coder, and are compared with PPMd and other compressors.
"""

import pandas as pd

from edgemix.analysis.common.labels import ESTIMATOR_NAMES
from edgemix.analysis.common.tables import Table, cell, percent_change


def tabulate(results: pd.DataFrame) -> list[Table]:
    """Lay out compression.csv."""
    first = results.iloc[0]
    ppmd = results.set_index("method")["coded_bytes"]["PPMd"]
    caption = (
        f"Compressing the first {first['input_bytes']:,.0f} bytes of {first['corpus']}. Every "
        "result was decoded and compared with the input. The mixtures' settings were chosen on the "
        "bytes that follow, and PPMd's order on these bytes themselves. The log-loss is the size "
        "that an ideal coder would reach. Speed is that of encoding, in CPU time."
    )
    rows = [
        [
            ", ".join(filter(None, [row.method, ESTIMATOR_NAMES[row.estimator]])),
            cell(row.depth, ".0f"),
            cell(8 * row.coded_bytes / row.input_bytes, ".3f"),
            percent_change(row.coded_bytes, ppmd),
            percent_change(row.coded_bytes, row.log_loss_bytes, digits=3),
            cell(row.input_bytes / max(row.seconds, 1e-6) / 1e6, ".2f"),
        ]
        for row in results.itertuples()
    ]
    header = ["Method", "Depth", "Bits per byte", "Against PPMd", "Against the log-loss", "MB/s"]
    return [Table(caption, header, rows)]
