"""`make messages`: keeps the Russian catalogue in step with the source."""
