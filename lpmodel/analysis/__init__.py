"""What can be said about an answer beyond its values: how far it holds, or why there is none."""
