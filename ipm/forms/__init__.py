"""Rewrites of one `GeneralForm` into another, each with its undo."""
