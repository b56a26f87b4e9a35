"""What the user has chosen for a run, and how that changes the findings."""
