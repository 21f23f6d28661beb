"""What every part of the engine shares with its callers: instances, results, options and errors."""
