"""DBC files: the user's messages read from them, and ours written as one."""
