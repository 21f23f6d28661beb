"""The checks that a status must pass: the KKT conditions, and the certificates that there is no optimum."""
