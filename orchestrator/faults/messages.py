"""What the two buses' altered-message faults share."""

from bus.fields import Layout
from orchestrator.faults.base import Fault
from railway.user_input.schema import Misplaced, Number, Text
from railway.user_input.spelling import hint, shown


class Alteration(Fault):
    field: Text
    value: Number

    def check_field(self, layout: Layout) -> None:
        fields = {field.name: field for field in layout.fields}
        if self.field not in fields:
            cause = f"unknown field {shown(self.field)}; {hint(self.field, fields)}"
            raise Misplaced(("field",), cause)
        field = fields[self.field]
        lowest, highest = field.lowest * field.bits.scale, field.highest * field.bits.scale
        if not lowest <= self.value <= highest:
            raise Misplaced(("value",), f"{self.field} holds {lowest:g} to {highest:g}")

    def altered(self, layout: Layout, packed: int) -> int:
        message = layout.unpack(packed)
        changed = layout.pack(message._replace(**{self.field: self.value}))
        return packed ^ layout.pack(message) ^ changed
