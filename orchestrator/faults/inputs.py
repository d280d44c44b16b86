"""Faults of what the locomotive picks up: buttons, rail code, loops, satellites, helper parts."""

from typing import Annotated, Any

from pydantic import Field

from bus.text import tr
from bus.timebase import CYCLE_NS, CYCLE_S, MS
from bus.wiring.wires import HANDLES, in_cab
from orchestrator.faults.base import CabFault, Fault
from orchestrator.faults.site import Site
from orchestrator.names import Button
from railway.loops import Generators
from railway.route import Route
from railway.settings import Locomotive
from railway.user_input.schema import Flag, Misplaced, Number, Whole


class ButtonStuck(CabFault):
    """A button's contact sticks, pressed or (with `pressed: false`) released."""

    name = "button.stuck"
    button: Button
    pressed: Flag = True

    @property
    def unit(self) -> str:
        return self.of_cab("handles" if self.button in HANDLES else "pu")

    def apply(self, site: Site) -> None:
        site.wire(self.button, lambda _: self.pressed, self.cab)


class CoilLost(CabFault):
    """The rail-code pick-up coils are open-circuit."""

    name = "rail_code.lost"
    part = "coils"

    def apply(self, site: Site) -> None:
        site.silence("coil", self.cab)


class CodeNoise(CabFault):
    """Traction current puts short spikes and gaps into the rail code, at random."""

    name = "rail_code.noise"
    spikes_per_min: Annotated[Number, Field(gt=0, le=600)] = 12

    @property
    def unit(self) -> str:
        return "track_circuit"

    def apply(self, site: Site) -> None:
        wire, carrier_hz = in_cab("coil", self.cab), site.world.track.carrier_hz
        level, last_ns = False, 0

        def follow(batch: list[Any]) -> list[Any]:
            nonlocal level, last_ns
            if batch:
                last_ns, level, _ = batch[-1]
            return batch

        def spike() -> None:
            from_ns = max(last_ns + MS, site.now_ns - CYCLE_NS)
            if site.chance(self.spikes_per_min / 60 * CYCLE_S * 100) and from_ns < site.now_ns - MS:
                edges = [(from_ns, not level, carrier_hz), (site.now_ns - MS, level, carrier_hz)]
                site.rack.harness.pulse(wire, edges)
                site.took_effect()

        site.wire("coil", follow, self.cab)
        site.jobs.append(spike)


class CodeDistorted(CabFault):
    """Every pulse of the rail code ends late, as through a failing filter; short gaps close up."""

    name = "rail_code.distorted"
    part = "coils"
    stretch_ms: Annotated[Number, Field(gt=0, le=1000)] = 130

    def apply(self, site: Site) -> None:
        wire, stretch_ns = in_cab("coil", self.cab), round(self.stretch_ms * MS)
        ending: list[Any] = []

        def stretch(batch: list[Any]) -> list[Any]:
            passed = []
            for time_ns, level, carrier_hz in batch:
                if not level:
                    ending[:] = [(time_ns + stretch_ns, False, carrier_hz)]
                    continue
                passed += [
                    *(edge for edge in ending if edge[0] < time_ns),
                    (time_ns, True, carrier_hz),
                ]
                ending.clear()
            if ending and ending[0][0] <= site.now_ns:
                passed.append(ending.pop())
            return passed

        site.wire("coil", stretch, self.cab)
        site.jobs.append(lambda: site.rack.harness.pulse(wire, []))


class AlsEnLost(Fault):
    """The track's ALS-EN transmitters fail, while ALSN goes on."""

    name = "als_en.lost"
    part = "track_circuit"

    def check(self, locomotive: Locomotive, route: Route | None) -> None:
        if not (route and route.has_moving_block):
            raise Misplaced((), tr("only a route with block: moving has ALS-EN"))

    def apply(self, site: Site) -> None:
        for cab in site.world.cab.fitted:
            site.silence("als_en", cab)


class AntennaLost(CabFault):
    """The track antenna is torn off."""

    name = "antenna.lost"

    def apply(self, site: Site) -> None:
        site.silence("antenna", self.cab)


class TelegramNoise(CabFault):
    """Bits of every generator telegram arrive inverted."""

    name = "antenna.bit_errors"
    bits: Annotated[Whole, Field(ge=1, le=48)] = 3

    def apply(self, site: Site) -> None:
        def corrupt(item: tuple[Any, ...]) -> tuple[Any, ...]:
            if item[3] is None:
                return item
            return *item[:3], item[3] ^ sum(
                1 << n for n in site.random.sample(range(48), self.bits)
            )

        site.wire("antenna", lambda batch: [corrupt(item) for item in batch], self.cab)


class GeneratorDead(Fault):
    """The track generator at a section's start is dead."""

    name = "generator.dead"
    section: Annotated[Whole, Field(ge=1)]

    def check(self, locomotive: Locomotive, route: Route | None) -> None:
        count = len(route.sections) if route else 0
        if self.section > count:
            message = tr("no section {section}; the route has {count}")
            raise Misplaced(("section",), message.format(section=self.section, count=count))

    def failed(self, generators: Generators) -> list[int]:
        return generators.dead

    def apply(self, site: Site) -> None:
        world = site.world
        span = world.track.spans[self.section - 1]
        site.join(self.failed(world.generators), self.section)
        if span.plan.generator != "none" and world.motion.position_m <= span.start_m:
            site.effective_when(lambda: world.motion.position_m > span.start_m)


class RelaysDropped(GeneratorDead):
    """The relays of a station's generator drop, so that it tells of the slowest route."""

    name = "generator.relays_dropped"

    def check(self, locomotive: Locomotive, route: Route | None) -> None:
        super().check(locomotive, route)
        if not (route and route.sections[self.section - 1].station):
            raise Misplaced(("section",), tr("only a station's generator has these relays"))

    def failed(self, generators: Generators) -> list[int]:
        return generators.dropped


class SatelliteAntennaLost(Fault):
    """The roof antenna that feeds PM10's satellite module is lost: sentences, but no fix."""

    name = "satellite.antenna_lost"
    part = "satellite_antenna"

    def apply(self, site: Site) -> None:
        for cab in site.world.cab.fitted:
            site.wire("pm10_satellite", lambda batch: [(item[0], None) for item in batch], cab)


class SatelliteModuleDead(CabFault):
    """PM10's satellite module sends nothing."""

    name = "satellite.module_dead"
    part = "pm10"

    def apply(self, site: Site) -> None:
        site.silence("pm10_satellite", self.cab)


class CoprocessorLost(CabFault):
    """The link inside PM10 between its coprocessor and its processor is broken."""

    name = "coprocessor.link_lost"
    part = "pm10"

    def apply(self, site: Site) -> None:
        site.silence("coprocessor", self.cab)


class TransportLost(Fault):
    """The link to the recorder's transport processor is broken."""

    name = "recorder.transport_lost"
    part = "bs_sn"

    def apply(self, site: Site) -> None:
        site.silence("transport")


class JumpersShorted(Fault):
    """The recorder's jumpers are shorted together."""

    name = "recorder.jumpers_shorted"
    part = "bs_sn"

    def apply(self, site: Site) -> None:
        site.wire("jumpers", lambda _: 0b1111, noticed=False)
        site.effective_at_power_on("bs_sn")


class CassetteRemoved(Fault):
    """The cassette is out of its slot."""

    name = "cassette.removed"

    def apply(self, site: Site) -> None:
        site.wire("cassette_present", lambda _: False)


class ClockWrong(Fault):
    """BS-SN's battery clock is set wrong."""

    name = "clock.wrong"
    part = "bs_sn"
    seconds: Annotated[Whole, Field(ge=-(10**8), le=10**8)] = 3600

    def apply(self, site: Site) -> None:
        site.wire("rtc", lambda unix_s: unix_s + self.seconds)


class KioLost(Fault):
    """The link to KIO-SAUT's БЭК1 is broken."""

    name = "kio.link_lost"

    def check(self, locomotive: Locomotive, route: Route | None) -> None:
        if not locomotive.kio:
            raise Misplaced((), tr("KIO-SAUT is not fitted to this locomotive; see `kio`"))

    def apply(self, site: Site) -> None:
        site.silence("kio")
