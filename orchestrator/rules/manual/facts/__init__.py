"""What the statements read: BS-SN's connectors, decoded, and the true place and the true train.

Nothing here guesses what BS-SN believes. Where the line has not told it the truth, or an input was
false, a fact is unknown, with a reason from the table of unknowns.
"""
