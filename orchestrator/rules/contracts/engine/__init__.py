"""How a contract is written down, and how it is applied."""
