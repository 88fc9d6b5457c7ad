"""The sizes past which steer refuses, each well above what people bring."""

MOST_TOPICS = 1000
MOST_TOPIC_ID = 32_000  # assignments are 16-bit, and ids are never reused
MOST_SWEEPS = 100_000
MOST_DOCUMENT_CHARACTERS = 50_000_000
MOST_TOKENS = 2**31 - 1
MOST_FILE_BYTES = 16 * 2**30
