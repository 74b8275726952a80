"""The online tree: a mixture that lives on, and learns a token at a time."""

from functools import partial

from edgemix.moved import look_up

__getattr__ = partial(look_up, __name__)
