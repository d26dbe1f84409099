"""Limits on input, set well above real use so that a wrong file is refused quickly instead of exhausting the machine."""

FILE_BYTES = 20 * 2**30
FILES = 5_000
COLUMNS = 2_000
LINE_BYTES = 2**20
WORKBOOK_EXPANDED_BYTES = 2**30
WORKBOOK_CELLS = 60_000_000
YAML_BYTES = 8 * 2**20
YAML_DEPTH = 20
YAML_VALUES = 500_000
GRADES = 400
SEGMENTS = 2_000
SNAPSHOTS = 2_000
SCENARIOS = 50
PERIODS = 36  # in a plan
PINNED = 1_000_000  # people in one figure
