"""Runs calls in other processes, so that a crash or a hang in a C library costs only one file."""
