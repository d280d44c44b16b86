"""The safety case of a campaign that has all its runs. Each line uses only those below it.

analysis   which extra runs are needed, and the whole result
threats    the matrix of EN 50159            units      diagnostic coverage
cut_sets   the least faults that do harm     rows       what a failure mode does alone
extra      runs beyond the campaign's own    naming     which mode a run's fault is
"""
