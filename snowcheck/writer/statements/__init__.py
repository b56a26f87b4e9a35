"""Gathers what a source states about its day, place, missing pixels, quantity and sensor.

If the statements agree, the writer goes on. If they do not, an argument of the user settles the
matter. Without one the source is refused, and the message names both statements.
"""
