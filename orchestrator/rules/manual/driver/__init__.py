"""What passes between SAUT and the driver: buttons, vigilance and voices."""
