job(
    "tuning",
    "What each of the default mixture's settings is worth, on validation text.",
    input=FIRST_CUT,
    output=["results/{corpus}/tuning.csv"],
    mb=memory(12),
)
