"""Ordinary trips that nobody wrote by hand: `generate` makes one, and `play_out` plays it."""

from orchestrator.suites.trips.ending import Ending, play_out
from orchestrator.suites.trips.generator import generate

__all__ = ["Ending", "generate", "play_out"]
