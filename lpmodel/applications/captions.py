"""The words in which each application presents its answer."""

from collections.abc import Sequence, Sized
from dataclasses import replace

from lpmodel.caption import Caption
from lpmodel.model import Model
from lpmodel.tables.table import Table

DIET = Caption(
    "The cheapest diet costs {}",
    "cost",
    "No diet meets every need",
    titles={"amount": "Food to buy", "need": "Needs"},
)
BUDGET = Caption(
    "The best projects have a net present value of {}",
    "net present value",
    "No choice of projects keeps within every budget",
    titles={"share": "Share of each project", "budget": "Net spending", "unspent": "Money carried forward"},
)
PROFITABLE_PRODUCTION = Caption(
    "The best production plan earns a profit of {}",
    "profit",
    "No production plan meets every requirement",
    titles={
        "make": "Units to make",
        "sell": "Units to sell",
        "stock": "Closing stock",
        "setup": "Setups",
        "capacity": "Capacity",
        "balance": "Stock from outside the plan",
    },
)
CHEAP_PRODUCTION = replace(PROFITABLE_PRODUCTION, headline="The cheapest production plan costs {}", objective="cost")


def captioned(model: Model, caption: Caption, *tables: Table | None, notes: Sequence[str] = ()) -> Model:
    """The model, with these words, the files that its tables came from, and what was read of them."""
    sources = tuple(table._source for table in tables if table is not None and table._rows.places is not None)
    read = [note for table in tables if table is not None for note in table.notes]
    model._caption = replace(
        caption, sources=tuple(dict.fromkeys(sources)), notes=tuple(dict.fromkeys([*read, *notes]))
    )
    return model


def count(labels: Sized, noun: str) -> str:
    return f"{len(labels):,} {noun}{'s' * (len(labels) != 1)}"
