"""Names that differ, for the parts of a file."""


def unused_name(name: str, taken: set[str]) -> str:
    """The name, with a suffix if it is taken. The result joins `taken`."""
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name}_{count}"
    taken.add(candidate)
    return candidate
