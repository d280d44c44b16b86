"""A block's memory chips. They outlive its process, and faults damage what is read from them."""

from collections.abc import Callable

Damage = Callable[[bytes], bytes]


class Chips:
    def __init__(self, regions: dict[str, bytes]) -> None:
        self.changed: dict[str, bytes] = {}
        """Regions that read differently since the block last woke."""
        self._regions = dict(regions)
        self._damage: list[tuple[str, Damage]] = []

    def read(self, region: str) -> bytes:
        image = self._regions.get(region, b"")
        for damaged, damage in self._damage:
            if damaged == region and image:
                image = damage(image)
        return image

    def power_on(self) -> dict[str, bytes]:
        """What the block finds. RAM has lost its content."""
        self._regions = {r: image for r, image in self._regions.items() if not r.startswith("ram")}
        self.changed = {}
        return {region: self.read(region) for region in self._regions}

    def write(self, images: dict[str, bytes]) -> None:
        self._regions.update(images)
        for region, _ in self._damage:
            if region in images:
                self._reread(region)

    def add_damage(self, region: str, damage: Damage) -> None:
        self._damage.append((region, damage))
        self._reread(region)

    def remove_damage(self, region: str, damage: Damage) -> None:
        self._damage.remove((region, damage))
        self._reread(region)

    def _reread(self, region: str) -> None:
        if region in self._regions:
            self.changed[region] = self.read(region)
