"""The CF conventions: our own rules, and the adapter to compliance-checker."""
