"""The rule book. It reads the record of a run as it streams past, and never the rig itself.

A `Rule` is one statement from one source. A `Monitor` watches the true train for the rules that the
whole system answers for. A `BlockMonitor` watches one block's connectors, and so can blame that
block alone, whatever faults lie between it and its neighbours. Any module in a folder below may
declare rules and monitors; `book` finds them.
"""
