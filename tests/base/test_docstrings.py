"""Docstrings that take their repeated parts from another."""

import inspect

from edgemix.base.docstrings import completed_from


def brew(leaves, minutes=3, milk=False):
    """Make tea.

    Parameters
    ----------
    leaves : str
        Which kind.
    minutes : int, default 3
        How long
        to wait.
    milk : bool, default False
        Or none.

    Returns
    -------
    str

    Examples
    --------
    >>> brew("green")
    """


def test_parameters_follow_the_signature_and_ones_own_words_win():
    @completed_from(brew)
    def serve(cup, minutes, leaves):
        """Pour it.

        Parameters
        ----------
        cup : str
        leaves : list
        """

    assert inspect.getdoc(serve) == (
        "Pour it.\n\nParameters\n----------\ncup : str\n"
        "minutes : int, default 3\n    How long\n    to wait.\nleaves : list\n\n"
        "Returns\n-------\nstr"
    )


def test_options_bring_all_the_others_but_those_left_out():
    @completed_from(brew, without=["minutes", "Returns"])
    def order(**options):
        """Ask for it."""

    lines = inspect.getdoc(order).splitlines()
    assert [line.split()[0] for line in lines if " : " in line] == ["leaves", "milk"]
    assert "Returns" not in lines
