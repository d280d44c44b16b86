"""BS-DPS: its words, its odometer and its lamps against the pulses of its two sensors."""
