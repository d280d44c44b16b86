"""Appendix Б: BS-SN's codes against what BS-SN itself heard. The deadlines are our readings."""
