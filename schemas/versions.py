"""The three versions that a warehouse records."""

PROGRAM_VERSION = "0.1.0"

# Raise it when the same files and method give other rows: the next run then recomputes every batch.
CALCULATION_VERSION = 1

# Raise it, with a migration, when a released program could no longer read what is written.
WAREHOUSE_FORMAT = 1
