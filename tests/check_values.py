"""Methods, and their test perplexities on the Penn Treebank by an independent program."""


def last_two(word):
    return word[-2:]


WITTEN_BELL = {"estimator": "witten-bell"}
STRONG = {"estimator": "absolute", "discount": 0.8, "counts": "continuation"}
ENDINGS = [{"back": 1, "by": last_two}, 1, {"back": 2, "by": last_two}, 2]
CHECK_VALUES = [
    (WITTEN_BELL | {"pruning": "none"}, [186.311]),
    (WITTEN_BELL | {"weights": "constant", "prior": 0.2}, [167.903, 167.903]),
    (WITTEN_BELL | {"weights": "fixed-share", "share": 0.01}, [173.530, 165.585]),
    (WITTEN_BELL | {"weights": "running-mean", "prior": 0.2}, [169.760, 165.378]),
    (WITTEN_BELL | {"prior": [0.1, 0.5]}, [178.656, 168.598]),
    (WITTEN_BELL | {"scale": 3}, [161.158, 159.957]),
    (WITTEN_BELL | {"contexts": [1, 3]}, [193.804, 185.257]),
    (STRONG | {"pruning": "none"}, [151.580]),
    (STRONG, [150.785, 149.538]),
    (STRONG | {"contexts": ENDINGS}, [153.876, 152.092]),
]


def checked_methods():
    both = {"each": {"pruning": ["node", "edge"]}}
    return {
        f"m{n}": own | ({} if "pruning" in own else both) for n, (own, _) in enumerate(CHECK_VALUES)
    }
