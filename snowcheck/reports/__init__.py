"""A batch's result as text, JSON, JUnit XML or HTML."""
