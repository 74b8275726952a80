"""Running a notebook. As a program: run the committed ones in place, on the published results."""

from pathlib import Path

import nbformat
import papermill

from edgemix.base.files import PathLike, atomic
from edgemix.base.provenance import HOME


def execute(source: PathLike, destination: PathLike, results: PathLike | None = None) -> None:
    """Run on a corpus's `results` folder, or else as a reader would, from the notebook's own."""
    parameters = {} if results is None else {"results": str(Path(results).resolve())}
    options = {"cwd": Path(source).parent, "progress_bar": False}
    notebook = papermill.execute_notebook(source, None, parameters, **options)
    # Times and paths would make each run's file differ.
    del notebook.metadata["papermill"]
    for cell in notebook.cells:
        cell.metadata = {"tags": tags} if (tags := cell.metadata.get("tags")) else {}
    with atomic(destination) as partial:
        nbformat.write(notebook, partial)


if __name__ == "__main__":
    for path in sorted(HOME.glob("notebooks/*.ipynb")):
        execute(path, path)
