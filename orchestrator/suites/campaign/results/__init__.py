"""A campaign's records, and what is made of them: its summary, its tables and its worst cases."""
