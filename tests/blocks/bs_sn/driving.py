"""Steps and sums that the tests of BS-SN share."""


def run_up(speed_kmh):
    return {"at_s": 7, "traction": True}, {"at_s": 7, "speed_kmh": speed_kmh, "over_s": 6}


def braking_m(from_kmh, share, coefficient=0.33):
    def force(v):
        return share * 270 * coefficient * (v + 100) / (5 * v + 100) + 1.2

    return sum(4.17 * (2 * v - 1) / force(v - 0.5) for v in range(1, from_kmh + 1))


def on_a_hill(gradient_permille):
    return {"sections": [{"length_m": 3000, "gradient_permille": gradient_permille}]}
