"""Reads every pixel of a file once, and gives statistics. Nothing here knows of rules.

A MODIS day has 648 million pixels in each layer, so the work is done piece by piece:

1. scan.py cuts each layer into tiles, which are usually the chunks of the file. The cores share
   the tiles (sharing.py).
2. A tile is cut into strips of whole rows, which fit in the processor's cache (strips.py).
3. A strip becomes runs of equal values, and the runs are counted (runs.py). A layer without codes
   takes a shorter way, through its byte planes (planes.py).
4. tally.py adds up the counts of all strips. For the main layer it also makes digests, which tell
   whether two maps are the same (digests.py). Every layer gets a checksum (checksums.py).

Three kinds of pixel are told apart. A *measurement* lies in the layer's range, such as 0 to 100 %.
A *code* is a mask, such as cloud or water, or a fill value. Any other value is a *stray*.

If a tile of the uncertainty has the same stored bytes as its layer, it is not decompressed again.

A *block* is the array of a strip's pixels. If the strip holds only one value, the block has just
one column, and each of its elements stands for a whole row.

This is the inner loop of snowcheck. Run `make bench` before and after you change a NumPy call.
"""
