"""Projects that exclude or need each other."""

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from lpmodel.applications.roles import is_named
from lpmodel.errors import InvalidTypeError, InvalidValueError, UnknownNameError
from lpmodel.files.opening import quoted
from lpmodel.model import Model
from lpmodel.tables.layout import label_of
from lpmodel.tables.table import Table, listing

NEEDS = ("needs", "requires", "depends on", "prerequisite", "prerequisites")
EXCLUDES = ("excludes", "exclusive with", "mutually exclusive with")
NOTHING = ("", "-", "none")

if TYPE_CHECKING:
    from lpmodel.applications.inputs import Keyed

    Groups: TypeAlias = Iterable[Iterable[Hashable]]
    Needs: TypeAlias = Keyed
else:
    Groups = Needs = object  # they are checked below, in the user's words


def is_link(label: Hashable) -> bool:
    return is_named(label, NEEDS + EXCLUDES)


def add_links(m: Model, share: Any, table: Table, cash: Table, exclusive: object, needs: object) -> list[str]:
    """Add the rows `exclusive` and `needs`, from the arguments and from the table. Returns what to say of them."""
    groups = [_projects(cash, group, "exclusive") for group in _groups(exclusive)]
    groups = list({frozenset(group): group for group in [*groups, *_stated(table, cash, EXCLUDES)]}.values())
    pairs = [_projects(cash, pair, "needs") for pair in _pairs(needs)]
    pairs = list(dict.fromkeys([*pairs, *_stated(table, cash, NEEDS)]))
    if groups:
        chosen = share
        if not share.integer.all():  # any part of a project rules the others out
            members = list(dict.fromkeys(project for group in groups for project in group))
            chosen = m.variables("chosen", members, binary=True)
            m.add(share[members] <= chosen, name="only if chosen")
        m.add({" or ".join(map(str, group)): chosen[list(group)].sum() <= 1 for group in groups}, name="exclusive")
    if pairs:
        m.add({pair: share[[pair[0]]].sum() <= share[[pair[1]]].sum() for pair in pairs}, name="needs")
    return [f"At most one of {listing(group)} is taken." for group in groups] + [
        f"{quoted(str(project))} needs {quoted(str(needed))}." for project, needed in pairs
    ]


def _is_list(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | Mapping)


def _listed(given: Any) -> list[Any]:
    return sorted(given, key=str) if isinstance(given, set | frozenset) else list(given)


def _groups(given: object) -> list[list[Hashable]]:
    groups = [] if given is None else _listed(given) if _is_list(given) else [None]
    if not all(map(_is_list, groups)):
        raise InvalidTypeError(f"exclusive= takes a list of groups of projects, as in [['A', 'B']], not {given!r:.60}.")
    return list(map(_listed, groups))


def _pairs(given: object) -> list[list[Hashable]]:
    if not isinstance(given, Mapping | None):
        raise InvalidTypeError(f"needs= takes a dict, as in {{'A': 'B', 'C': ['A', 'B']}}, not {given!r:.60}.")
    return [
        [key, each] for key, value in (given or {}).items() for each in (_listed(value) if _is_list(value) else [value])
    ]


def _stated(table: Table, cash: Table, role: tuple[str, ...]) -> list[tuple[Hashable, ...]]:
    """Each project with each that its cell in a row such as "Needs" names."""
    pairs = []
    for label in [label for label in table.rows if is_named(label, role)]:
        for project, cell in table.select([label], cash.columns)[label].items():
            text = f"{cell:.15g}" if isinstance(cell, float) else (cell or "").strip()
            names = [text] if _find(cash, text) is not None else [name.strip() for name in re.split("[,;]", text)]
            named = [name for name in names if name.casefold() not in NOTHING]
            pairs += [_projects(cash, [project, name], str(label)) for name in named]
    return pairs


def _find(cash: Table, name: Hashable) -> int | None:
    found = cash._columns.find(name)
    return cash._columns.find(label_of(name)) if found is None and isinstance(name, str) else found


def _projects(cash: Table, names: list[Hashable], what: str) -> tuple[Hashable, ...]:
    found = []
    for name in names:
        if (j := _find(cash, name)) is None:
            raise UnknownNameError(
                f"{quoted(what)} names {quoted(str(name))}, and the projects are {listing(cash.columns)}."
            )
        found.append(cash.columns[j])
    if len(set(found)) < max(len(found), 2):
        raise InvalidValueError(f"{quoted(what)} needs two or more different projects, and has {listing(names)}.")
    return tuple(found)
