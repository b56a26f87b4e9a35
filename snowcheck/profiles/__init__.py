"""From the YAML in rules/ to frozen profiles, and from file names to the profile that applies."""
