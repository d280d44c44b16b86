"""What passes between SAUT and the driver: buttons, checks, voices, and why it steps in."""
