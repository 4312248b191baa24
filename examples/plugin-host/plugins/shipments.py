"""Written for marshmallow 4: version 3 has no `Context`."""

from marshmallow import Schema, fields
from marshmallow.experimental.context import Context


class Shipment(Schema):
    order = fields.Integer()
    carrier = fields.Function(lambda _: Context.get())


def handle(event: dict[str, str]) -> object:
    with Context("rail"):
        return Shipment().dump(event)
