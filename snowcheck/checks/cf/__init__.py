"""The rules on the CF conventions."""
