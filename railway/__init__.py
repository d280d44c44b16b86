"""The true world around the blocks: train, brakes, track, driver and the sensors' signals."""
