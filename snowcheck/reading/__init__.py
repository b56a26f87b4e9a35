"""A file or dataset -> a Header and decoded chunks."""
