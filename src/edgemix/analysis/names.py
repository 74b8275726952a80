"""What figures and tables call things."""

ESTIMATOR_NAMES = {"witten-bell": "Witten-Bell", "good-turing": "Good-Turing", "kt": "add-½"}
