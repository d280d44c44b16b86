"""From a failing scenario to the smallest that fails alike."""
