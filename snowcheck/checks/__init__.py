"""The rules: from a header, its pixel statistics and a profile to findings. None opens a file."""
