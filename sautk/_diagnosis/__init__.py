"""From the signs of a failure back to its causes, by a fault dictionary.

`typed` and `record` give the signs, `episodes` cuts them by time, `fit` holds them against the
`dictionary`, `findings` groups the causes, `checks` parts them, and `answer` puts it in words.
`build` makes the dictionary.
"""
