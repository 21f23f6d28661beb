"""Opening files, the limits on their size, and atomic writing."""
