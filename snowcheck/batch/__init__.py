"""Carries out a run: it checks or stamps one file, or many files on workers."""
