"""One file per rule: when it applies, what it does to the workspace, and how that is undone."""
