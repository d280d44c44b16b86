"""How much of the rule book a set of runs has tried on one block.

`bins` are derived from the rules' statements, and `orders` from the block's inputs. A bin in which
the block is judged is crossed with the `situations`. A `Meter` fills them during one run.
"""
