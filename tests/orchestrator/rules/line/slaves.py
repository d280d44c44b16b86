"""Our own BS-PORT and BS-DPS behind a receiver of characters, and copies with one defect each."""

import sautk
from bus.rs485.characters import ADDRESS_BIT, CHARACTER_NS, DATA, VALID, WRITE

US = 1000


class Port(sautk.CharacterBlock):
    kind = "bs_port"
    delay_ns, length, release_ns, lead_ns = 20 * US, 4, 5 * US, 5 * US

    def __init__(self, setup):
        super().__init__(setup)
        self.inner = sautk.stock_block(self.kind)(setup)
        self.words, self.odometer, self.heard = {}, 0, None
        self.drive(setup.now_ns, False)

    def step(self, inbox, out):
        inner = self.inner.wake(inbox)
        out.levels = inner.levels
        self.words |= inner.registers
        self.odometer = self.odometer if inner.odometer is None else inner.odometer

    def is_valid(self, character):
        return character in VALID

    def is_mine(self, address):
        return address in self.setup.addresses

    def receive(self, time_ns, character):
        nibble = character >> 4 & 15
        if not self.is_valid(character):
            self.heard = None
        elif character & ADDRESS_BIT:
            self.heard = [16 + nibble if self.heard == [0] else nibble]
        elif self.heard:
            self.heard.append(nibble)
            self.answer(time_ns)

    def answer(self, time_ns):
        if len(self.heard) == 3:
            self.speak(time_ns, self.word())

    def word(self):
        address, selector = self.heard[:2]
        word = self.words.get(self.setup.addresses[0] << 4 | selector)
        if word is None or selector & WRITE or not self.is_mine(address):
            return []
        return [DATA[word >> shift & 15] for shift in (12, 8, 4, 0, 0)][: self.length]

    def speak(self, time_ns, characters):
        if characters:
            self.drive(time_ns + self.delay_ns - self.lead_ns, True)
            self.drive(self.send(time_ns + self.delay_ns, *characters) + self.release_ns, False)


class Dps(Port):
    kind = "bs_dps"

    def answer(self, time_ns):
        if len(self.heard) == 2:
            self.speak(time_ns, [DATA[self.odometer], *self.word()])


class Slowest(Port):
    delay_ns, release_ns = 2 * CHARACTER_NS, CHARACTER_NS


class Late(Port):
    delay_ns = 2 * CHARACTER_NS + US


class VeryLate(Port):
    delay_ns = 20_000 * US


class Short(Port):
    length = 3


class Doubled(Port):
    length = 5


class Hasty(Port):
    """It does not wait for the odometer."""

    def answer(self, time_ns):
        if len(self.heard) == 2:
            self.speak(time_ns, self.word())


class Greedy(Port):
    def is_mine(self, address):
        return address in (19, 13)


class Aliased(Port):
    """It takes 3 for 19."""

    def is_mine(self, address):
        return address % 16 == 3


class Chatty(Port):
    def step(self, inbox, out):
        super().step(inbox, out)
        self.speak(inbox.now_ns + 70_000 * US, [DATA[1]])


class Unchecked(Port):
    def is_valid(self, character):
        return True


class Clinging(Port):
    release_ns = CHARACTER_NS + 10 * US


class Stuck(Port):
    def drive(self, time_ns, on):
        super().drive(time_ns, True)


class Clipping(Port):
    """It lets go when the last character has only been handed to the shift register."""

    release_ns = -CHARACTER_NS // 2


class HalfDps(Dps):
    def answer(self, time_ns):
        if self.heard[0] != 13:
            super().answer(time_ns)
