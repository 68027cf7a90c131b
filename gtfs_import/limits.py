"""Sizes past which input is refused before it can exhaust memory. All are far above a real city."""

MAX_UNPACKED_BYTES = 2_000_000_000
# Feeds shrink 5 to 30 times in a zip. A large file that shrinks this much is filler.
MAX_COMPRESSION = 200
MAX_CELLS = 250_000_000
MAX_DEPARTURES = 2_000_000
MAX_STOPS_PER_PATTERN = 1_000
MAX_NEARBY_PAIRS = 5_000_000
