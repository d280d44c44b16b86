from sautk.rules import rule, signal, when

rule(
    "bearings.warm",
    "A front bearing over 60 °C raises the alarm within a second.",
    when(signal("BEARING_AXLE.front_c") > 60).expect(signal("BEARING_STATE.alarm") > 0, within_s=1),
    block="bearings",
)
