"""`lp.methods`."""

from ipm.engine import METHODS
from lpmodel.display.text import table_text


class Catalogue(dict[str, str]):
    """A dict that prints as a table."""

    def __repr__(self) -> str:
        return table_text(["method", "idea"], list(self.items()))


def methods() -> Catalogue:
    """Each name that `method=` takes, with a line that says what it does.

    >>> "karmarkar" in lp.methods()
    True
    """
    return Catalogue({name: method.summary for name, method in METHODS.items()})
