"""Private. The QC rules as Great Expectations suites."""
