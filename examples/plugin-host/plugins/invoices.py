"""Written for marshmallow 3: version 4 no longer takes `missing`."""

from marshmallow import Schema, fields


class Invoice(Schema):
    order = fields.Integer()
    currency = fields.String(missing="EUR")


def handle(event: dict[str, str]) -> object:
    return Invoice().load(event)
