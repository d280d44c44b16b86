"""Faults of BK's relays, the brake attachment and the train's brakes."""

from typing import Annotated, Literal

from pydantic import Field

from bus.wiring.wires import RELAYS, in_cab
from orchestrator.faults.base import CabFault, Fault, Percent
from orchestrator.faults.site import Site
from railway.user_input.schema import Flag, Number, Spelled


class RelayStuck(CabFault):
    """One of BK's output contacts is welded closed or (with `closed: false`) stays open."""

    name = "relay.stuck"
    part = "bk"
    relay: Annotated[
        Literal["traction_relay", "release_valve", "brake_valve", "ept_lap", "ept_brake"],
        Spelled("relay"),
    ]
    closed: Flag = True

    def apply(self, site: Site) -> None:
        # Before BK's first word every contact is open, which says nothing about the fault.
        site.wire(self.relay, lambda _: self.closed, self.cab, noticed=False)
        harness, wire = site.rack.harness, in_cab(self.relay, self.cab)
        site.effective_when(
            lambda: not site.world.epk.starting and harness.driven(wire) != self.closed
        )


class RelaySupplyLost(CabFault):
    """The 50 V that BK's outputs switch is lost, so that all of them drop."""

    name = "relay.supply_lost"
    part = "bk"

    def apply(self, site: Site) -> None:
        for wire in ("relay_supply", *RELAYS):
            site.wire(wire, lambda _: False, self.cab)


class ContactWelded(Fault):
    """SAUT's contact in the EPK circuit, in BS-PORT, is welded closed."""

    name = "relay.epk_contact_welded"
    part = "bs_port"

    def apply(self, site: Site) -> None:
        site.wire("epk_contact", lambda _: True, noticed=False)
        harness = site.rack.harness
        site.effective_when(
            lambda: not site.world.epk.starting and not harness.driven("epk_contact")
        )


class ValveDead(Fault):
    """The attachment ПЭКМ does not move when BK commands it."""

    name = "valve.dead"

    def apply(self, site: Site) -> None:
        world = site.world
        site.alter(world.brakes, "attachment_dead", True)
        site.effective_when(lambda: not world.epk.starting and not world.cab.sees("release_valve"))


class ValveLeaking(Fault):
    """ПЭКМ's brake valve leaks air from the equalising reservoir."""

    name = "valve.leaking"
    mpa_per_min: Annotated[Number, Field(gt=0, le=2)] = 0.05

    def apply(self, site: Site) -> None:
        site.alter(site.world.brakes, "attachment_leak_mpa_s", self.mpa_per_min / 60)
        site.took_effect()


class PipeBroken(Fault):
    """The brake pipe parts."""

    name = "pipe.broken"
    part = "brake_pipe"

    def apply(self, site: Site) -> None:
        site.alter(site.world.brakes, "pipe_broken", True)
        site.took_effect()


class PipeLeaking(Fault):
    """The brake pipe leaks: the main reservoir falls 0.05 MPa in this time."""

    name = "pipe.leaking"
    part = "brake_pipe"
    tightness_s: Annotated[Number, Field(ge=1, le=1000)] = 10

    def apply(self, site: Site) -> None:
        site.alter(site.world.brakes, "tightness_s", self.tightness_s)
        site.took_effect()


class BrakesWeak(Fault):
    """The train loses this much of its brake force."""

    name = "brakes.weak"
    percent: Percent = 30

    def apply(self, site: Site) -> None:
        world = site.world
        left = world.train.brake_coefficient * (1 - self.percent / 100)
        site.alter(world.motion, "brake_coefficient", left)
        site.effective_when(lambda: world.brakes.share and not world.standing)
