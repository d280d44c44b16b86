"""A made-up unit on CAN: it estimates two axle bearings' temperatures from the train's speed."""

import sautk

SECOND_NS = 1_000_000_000
WARM_C = 60


class Bearings(sautk.Block):
    def __init__(self, setup):
        super().__init__(setup)
        self.speed_kmh, self.heard_ns, self.wakes = 0, setup.now_ns, 0

    def step(self, inbox, out):  # Every 100 ms.
        for frame in inbox.can:
            name, signals = sautk.decode_can(frame) or (None, None)
            if name == "IPD_STATE":
                self.speed_kmh, self.heard_ns = signals["speed_kmh"], inbox.now_ns
        front_c, rear_c = 20 + 0.5 * self.speed_kmh, 20 + 0.4 * self.speed_kmh
        page = {"axle": 2, "rear_c": rear_c} if self.wakes % 2 else {"axle": 1, "front_c": front_c}
        out.can.append(sautk.encode_can("BEARING_AXLE", **page))
        if self.wakes % 5 == 0:
            lost = inbox.now_ns - self.heard_ns > 2 * SECOND_NS
            alarm = "no_speed" if lost else "warm" if front_c > WARM_C else "none"
            out.can.append(sautk.encode_can("BEARING_STATE", alarm=alarm, hottest_c=front_c))
        self.wakes += 1
