"""The code of our own measurements. The pages in nbs/benchmarks describe each, and show its stored results."""
