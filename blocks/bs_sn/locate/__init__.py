"""From generators, distance run and the database to the train's `Place`."""
