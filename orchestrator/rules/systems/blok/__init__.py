"""KLUB, by the training slides and our readings, and BLOK, by the moving-block proposal.

BLOK is KLUB with more, so KLUB's rules judge both. A clause "BLOK 2.5" is a paragraph of the
proposal's procedure.
"""
