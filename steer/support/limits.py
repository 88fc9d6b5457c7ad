"""The sizes past which steer refuses, each well above what people bring."""

MOST_TOPICS = 1000
MOST_TOPIC_ID = 32_000  # assignments are 16-bit, and ids are never reused
LONGEST_NAME = 200  # characters, of a topic
MOST_LABELS = 10_000  # in one edit; each is a rule that every later edit must check
MOST_SWEEPS = 100_000
MOST_DOCUMENT_CHARACTERS = 50_000_000
MOST_TOKENS = 2**31 - 1
MOST_FILE_BYTES = 16 * 2**30

# Reading
MOST_WHOLE_FILE_BYTES = 2 * 2**30  # for formats that must be held in memory to be parsed
MOST_EXPANSION = 200  # how many times its own size a compressed file may unpack to...
FREE_EXPANSION_BYTES = 256 * 2**20  # ...once it has unpacked to this much
MOST_LINE_CHARACTERS = 2 * MOST_DOCUMENT_CHARACTERS
MOST_DOCUMENTS = 20_000_000
MOST_FILES = 2_000_000  # in a folder or zip file
MOST_COLUMNS = 5000
MOST_SHEET_CELLS = 100_000_000  # between a sheet's first and last cells, filled or not
MOST_NESTING = 50  # of lists and objects in one value
MOST_TAGS = 30_000_000  # in one XML file or HTML page, whose tree is held whole
MOST_OPEN_TAGS = 20_000  # in one HTML page
