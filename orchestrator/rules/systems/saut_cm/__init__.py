"""SAUT-CM/485, by the training slides, where it differs from SAUT-K.

The rules of section 1.2 judge all else that it does.
"""
