"""From a `Moment` to a `Ruling`: the rules of section 1.2."""
