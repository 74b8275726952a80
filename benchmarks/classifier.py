"""One fit of the pruning mixture against a cross-validated cost-complexity tree, on noisy data."""

import time

import numpy as np
from peer import report
from sklearn.datasets import make_classification
from sklearn.metrics import log_loss
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.tree import DecisionTreeClassifier

from edgemix.analysis.common.tables import Table
from edgemix.decision import PruningMixtureClassifier

SEEDS = range(3)
TREE = DecisionTreeClassifier(random_state=0)
MODELS = {
    "cost-complexity tree, 6 penalties, 5 folds": GridSearchCV(
        TREE, {"ccp_alpha": np.geomspace(3e-5, 1e-2, 6)}
    ),
    "unpruned tree": TREE,
    "pruning mixture, folds=1": PruningMixtureClassifier(folds=1),
    "pruning mixture, default": PruningMixtureClassifier(),
}


def measure(model, seed):
    data = make_classification(30_000, flip_y=0.2, random_state=seed)
    X, X_test, y, y_test = train_test_split(*data, train_size=20_000, random_state=seed)
    model.fit(X[:100], y[:100])  # Load the kernels.
    started = time.perf_counter()
    model.fit(X, y)
    seconds = time.perf_counter() - started
    return model.score(X_test, y_test), log_loss(y_test, model.predict_proba(X_test)), seconds


if __name__ == "__main__":
    means = {name: np.mean([measure(m, s) for s in SEEDS], axis=0) for name, m in MODELS.items()}
    peer_seconds = next(iter(means.values()))[2]
    rows = [
        [name, f"{accuracy:.4f}", f"{loss:.4f}", f"{seconds / peer_seconds:.3f}"]
        for name, (accuracy, loss, seconds) in means.items()
    ]
    caption = f"make_classification, 20,000 rows, flip_y=0.2; means over {len(SEEDS)} seeds."
    report(Table(caption, ["Model", "Accuracy", "Log-loss", "Time ratio"], rows), "classifier")
