"""Programs and their answers, laid out for people."""
