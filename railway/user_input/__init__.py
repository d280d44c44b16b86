"""Reading what users write: the spelling of values, and the models' building blocks."""
