"""Reading the files that users write, as they save them, with the line of every value."""
