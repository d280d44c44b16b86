"""One module or folder for each hardware unit. No block imports another."""
