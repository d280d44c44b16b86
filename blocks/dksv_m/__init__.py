"""DKSV-M (ДКСВ-М, clause 1.4.17): the rail-code decoder, the cab signal and the EPK."""

from blocks.dksv_m.block import DksvM

__all__ = ["DksvM"]
