"""From the line and CAN to `Sensed`: motion, controls, pressures and the cab signal."""
