"""What BS-SN measures, shows and records."""
