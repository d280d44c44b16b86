"""What is played to a block. Each module's `cases(fitting)` serves one part of the rule book."""
