"""Private. Simulated batches, for the demo and the benchmark."""
