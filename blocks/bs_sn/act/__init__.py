"""From the ruling to the locomotive, the displays, CAN and the cassette."""
