"""How large a message or a photo may be. docs/mqtt.md and docs/api.md list the limits."""

from typing import Final

# After decompression too.
MOST_PAYLOAD_BYTES: Final = 8 * 2**20
MOST_NESTING: Final = 32
# Kepware forwards up to 100,000 buffered updates after an outage.
MOST_BATCH_LENGTH: Final = 100_000
MOST_TAG_LENGTH: Final = 1000
MOST_AUTHOR_LENGTH: Final = 200
MOST_NOTE_LENGTH: Final = 2000
MOST_PHOTO_BYTES: Final = 5 * 2**20
# A small file can unpack to a picture that no browser can hold.
MOST_PHOTO_PIXELS: Final = 50 * 10**6
# Topics, Sparkplug nodes and Siemens connectors remembered at once; the oldest is forgotten.
MOST_REMEMBERED: Final = 20_000
EXCERPT_LENGTH: Final = 300
