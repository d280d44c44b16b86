"""The manual's figures that more than one module needs."""

from typing import Final

PAST_TARGET_M: Final = 10
SHORT_OF_TARGET_M: Final = 100
"""Clause 1.2.4.2."""
PODTYAG_KMH: Final = 15
PODTYAG_WITHIN_M: Final = 560
PODTYAG_M: Final = 300
PODTYAG_FROM_REST_M: Final = 50
"""Clause 1.2.5."""
K20_KMH: Final = 20
K20_WITHIN_M: Final = 300
K20_M: Final = 600
AFTER_K20_KMH: Final = 40
"""Clause 1.2.6."""
OTPRAV_KMH: Final = 50
OTPRAV_WITHIN_M: Final = 560
OTPRAV_M: Final = 600
"""Clauses 1.2.4.6 and 1.2.9."""
UNMOVED_S: Final = 60
"""Each of the three buttons lapses if the train has not moved by then."""
COEFFICIENT: Final = 0.33
SINGLE_COEFFICIENT: Final = 0.26
"""Clause 1.2.22."""

REACTION_S: Final = 0.5
"""How long an output may lag its cause (ours)."""
MOVING_KMH: Final = 1
"""Between 0 and this, a right block may take the train to stand or to move."""
STANDING_KMH: Final = 0.5
"""A train that stalls on a hill and rolls back never reads exactly 0."""
WHISTLE_S: Final = 8
"""The longest that the EPK whistles before it vents the pipe."""
CATCH_UP_ABOVE_KMH: Final = 6
"""For a restriction that appears too near, Vp may fall from so far above V (ours)."""
