"""The demo, and the synthetic maps that it and the benchmarks start from."""
