"""What snowcheck refuses to read, so that an odd file cannot take the machine down.

Each limit is several times what the largest released product needs. docs/odd-files.md lists them.
"""

LAYER_PIXELS = 4_000_000_000
COORDINATE_VALUES = 2_000_000
HEADER_VALUES = 20_000_000
CHUNK_BYTES = 256 * 2**20
CHUNKS_PER_LAYER = 500_000
MAPS_PER_LAYER = 1_000
VARIABLES = 500
GROUPS = 500
ATTRIBUTES = 2_000
ATTRIBUTE_LENGTH = 1_000_000
SETTINGS_BYTES = 2**20
LONG_TEXT = 2**28  # a list of files, or as much of an earlier report as is in memory at once
YAML_NODES = 100_000
YAML_DEPTH = 30
FINDINGS_PER_FILE = 200
