"""How large a message may be. Each limit is far above real use; docs/mqtt.md lists them."""

from typing import Final

# After decompression too.
MOST_PAYLOAD_BYTES: Final = 8 * 2**20
MOST_NESTING: Final = 32
# Kepware forwards up to 100,000 buffered updates after an outage.
MOST_BATCH_LENGTH: Final = 100_000
MOST_TAG_LENGTH: Final = 1000
MOST_AUTHOR_LENGTH: Final = 200
MOST_NOTE_LENGTH: Final = 2000
# Topics, Sparkplug nodes and Siemens connectors remembered at once; the oldest is forgotten.
MOST_REMEMBERED: Final = 20_000
EXCERPT_LENGTH: Final = 300
