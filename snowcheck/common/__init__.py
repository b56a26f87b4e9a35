"""What every part needs: findings, errors, limits, wording, units and times."""
