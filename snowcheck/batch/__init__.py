"""Many files: configuration, discovery, workers and the cache."""
