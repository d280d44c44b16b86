"""MPD-N's link to the ground server (clause 1.4.18), over MQTT. Topics and payloads are ours."""
