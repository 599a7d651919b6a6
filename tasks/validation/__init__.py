"""The statistics of method validation."""
