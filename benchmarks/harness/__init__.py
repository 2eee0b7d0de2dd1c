"""What the benchmarks share: seeds, tables, public data, and measures of the truth."""
