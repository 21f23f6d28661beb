"""A model as frozen arrays with names: what the compiler, the files and the analyses exchange."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

from ipm.core.instance import Instance
from lpmodel.caption import Caption


@dataclass(frozen=True, eq=False)
class Program(Instance):
    """Names are unique among the variables and among the rows, and may be made on demand, so a solve never reads them.

    The last `helper_columns` and `helper_rows` stand for terms such as abs(x), and for soft constraints. Helper rows
    only define helper columns, and can always be met. Their names may repeat, and reports leave them out.
    """

    variable_names: Sequence[str]
    row_names: Sequence[str]
    _: KW_ONLY
    name: str = ""
    caption: Caption = field(default_factory=Caption)  # from a reader, for the model that is made of this
    helper_columns: int = 0
    helper_rows: int = 0
