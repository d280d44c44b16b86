"""What a block that works by characters owes the RS-485 line, and what firmware owes its chip."""
