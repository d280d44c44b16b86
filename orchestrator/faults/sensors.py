"""Faults of the speed sensors, their wheels and the pressure sensors."""

from typing import Annotated, Any, Literal

from pydantic import Field

from bus.wiring.wires import PULSE_WIRES, SENSOR_V_PER_MPA
from orchestrator.faults.base import CabFault, Fault, Percent, Sensor
from orchestrator.faults.site import Site
from railway.axle import Axle
from railway.user_input.schema import Number, Spelled


class _SensorFault(Fault):
    sensor: Sensor

    @property
    def unit(self) -> str:
        return f"dps_{self.sensor}"


class ChannelOpen(_SensorFault):
    """One channel of a speed sensor is open-circuit."""

    name = "dps.channel_open"
    channel: Annotated[Literal[1, 2], Spelled("channel")]

    def apply(self, site: Site) -> None:
        site.silence(PULSE_WIRES[self.sensor - 1][self.channel - 1])


class SensorDead(_SensorFault):
    """A speed sensor gives no pulses on either channel."""

    name = "dps.dead"

    def apply(self, site: Site) -> None:
        for wire in PULSE_WIRES[self.sensor - 1]:
            site.silence(wire)


class SensorReversed(_SensorFault):
    """A speed sensor's two channels are swapped."""

    name = "dps.reversed"

    def apply(self, site: Site) -> None:
        site.alter(site.world.axles[self.sensor - 1], "wires", PULSE_WIRES[self.sensor - 1][::-1])
        site.effective_when(lambda: not site.world.standing)


class ChannelsShorted(_SensorFault):
    """A speed sensor's two channels are shorted, and switch together."""

    name = "dps.channels_shorted"

    def apply(self, site: Site) -> None:
        site.alter(site.world.axles[self.sensor - 1], "lag", 0.0)
        site.effective_when(lambda: not site.world.standing)


class _WheelFault(Fault):
    sensor: Annotated[Literal[1, 2, "both"], Spelled("sensor")] = "both"

    def axles(self, site: Site) -> list[Axle]:
        axles = site.world.axles
        return axles if self.sensor == "both" else [axles[self.sensor - 1]]


class WrongDiameter(_WheelFault):
    """The wheel's true diameter is not the one in BS-DPS's EEPROM."""

    name = "wheel.wrong_diameter"
    mm: Annotated[Number, Field(ge=500, le=2500)]

    def apply(self, site: Site) -> None:
        wrong = any(self.mm != axle.wheel_mm for axle in self.axles(site))
        for axle in self.axles(site):
            site.alter(axle, "wheel_mm", self.mm)
        site.effective_when(lambda: wrong and not site.world.standing)


class Slip(_WheelFault):
    """Under traction the wheel runs ahead of the train."""

    name = "wheel.slip"
    percent: Percent = 20

    def apply(self, site: Site) -> None:
        for axle in self.axles(site):
            site.alter(axle, "slip", self.percent / 100)
        site.effective_when(lambda: site.world.pulling and not site.world.standing)


class Slide(_WheelFault):
    """Under braking the wheel lags the train; at 100 percent it is locked."""

    name = "wheel.slide"
    percent: Percent = 20

    def apply(self, site: Site) -> None:
        for axle in self.axles(site):
            site.alter(axle, "slide", self.percent / 100)
        site.effective_when(lambda: site.world.brakes.share and not site.world.standing)


class PressureDisconnected(CabFault):
    """A pressure sensor is unplugged. For `equalising`, both of PU's channels."""

    name = "pressure.disconnected"
    sensor: Annotated[
        Literal["main_reservoir", "brake_pipe", "cylinder", "equalising"],
        Spelled(
            "sensor",
            {"ПМ": "main_reservoir", "ТМ": "brake_pipe", "ТЦ": "cylinder", "УР": "equalising"},
        ),
    ]

    @property
    def unit(self) -> str:
        return self.of_cab("pu") if self.sensor == "equalising" else "dd_i"

    def apply(self, site: Site) -> None:
        if self.sensor == "equalising":
            site.wire("equalising_a", lambda _: 0.0, self.cab)
            site.wire("equalising_b", lambda _: 0.0, self.cab)
        else:
            site.wire(self.sensor, lambda _: None)


class PressureOffset(CabFault):
    """One of PU's two equalising-reservoir channels reads high or low."""

    name = "pressure.offset"
    part = "pu"
    half_set: Annotated[Literal[1, 2], Spelled("half-set")]
    mpa: Annotated[Number, Field(ge=-1, le=1)]

    def apply(self, site: Site) -> None:
        def shift(volts: Any) -> float:
            return float(volts and volts + self.mpa * SENSOR_V_PER_MPA)

        site.wire(("equalising_a", "equalising_b")[self.half_set - 1], shift, self.cab)
