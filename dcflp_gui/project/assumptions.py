"""Guesses that an import had to make, and that the user has let stand."""

from dataclasses import dataclass

from solvers import InputError

SUBJECTS = ("flows", "lengths", "quantities")


@dataclass(frozen=True)
class Assumption:
    """`text` is a whole sentence for the reader of a report, and `about` is one of `SUBJECTS`.

    One about lengths holds while any of the machines in `names` still has length 1, and one about
    quantities while any of the products in `names` still has a quantity of 0 or 1. With no `names`,
    it holds until new flows are imported or the user confirms it.
    """

    text: str
    about: str = "flows"
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.about not in SUBJECTS:
            raise InputError(f"an assumption is about {', '.join(SUBJECTS)}, not '{self.about}'")
