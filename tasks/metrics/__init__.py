"""The number behind each QC rule. Comparing it with its threshold is left to the expectations."""
