"""Input-output tables, read by their structure: sheet < sums, words < matching < block < gross_output < accounts."""
