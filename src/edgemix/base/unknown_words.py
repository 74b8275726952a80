"""When a perplexity says more about the unknown words than about the model."""

from edgemix.base.errors import warn

MOST_UNKNOWN_RATE = 0.25  # Above it, predicting `<unk>` is much of the task, and an easy part.
_LEAST_COSTLY_RATE = 0.01  # Fewer unknown words move a perplexity little, whatever each costs.
LEAST_TRAINED_SHARE = 1 / 3


def unknown_words_caveat(rate: float, *, training_rate: float | None = None) -> str | None:
    """Why a perplexity misleads, from the share of `<unk>` in its text and in training."""
    share = f"{100 * rate:.3g} % of the tokens are unknown words"
    is_rare_in_training = training_rate is not None and training_rate < LEAST_TRAINED_SHARE * rate
    if is_rare_in_training and rate > _LEAST_COSTLY_RATE:
        return f"{share}, far more than in training, so they inflate the perplexity"
    if rate > MOST_UNKNOWN_RATE:
        return (
            f"{share}, which all count as the one word <unk>, so the perplexity says little "
            "about the text; check that the vocabulary is large enough, and spelled as the text is"
        )
    return None


def warn_of_unknown_words(rate: float, *, training_rate: float | None = None) -> None:
    """Give `unknown_words_caveat` as a warning, if there is one."""
    if caveat := unknown_words_caveat(rate, training_rate=training_rate):
        warn(caveat)
