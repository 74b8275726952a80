job(
    "gains",
    "Where the edge-based gain comes from.",
    input=FIRST_CUT,
    output=["results/{corpus}/gains.csv", "results/{corpus}/edges.csv"],
    mb=memory(16),
)

NOTEBOOKS["how-the-mixture-works"] = ["edges"]
NOTEBOOKS["where-edges-gain"] = ["gains", "edges"]
