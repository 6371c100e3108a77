"""A flow that keeps a misplaced password off the record.

Prefect stores a run's parameters before it validates them, and logs them whole if they are invalid.
"""

from typing import Any

from prefect import Flow
from prefect.exceptions import ParameterTypeError

from .uris import redact


class DiscreetFlow(Flow[..., Any]):
    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        return dict(_masked(super().serialize_parameters(parameters)))

    def validate_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        if _masked(parameters) != parameters:
            raise ParameterTypeError(
                "Parameters must not hold a password or token, in a URI or otherwise, because they are "
                "stored and shown. Use a saved credentials block, or NEO4J_USERNAME and NEO4J_PASSWORD."
            )
        return super().validate_parameters(parameters)


def _masked(value: Any) -> Any:
    """Only plain values need this: the models refuse secrets, and the block hides its own."""
    match value:
        case str():
            return redact(value)
        case list():
            return list(map(_masked, value))
        case dict():
            return {name: "***" if name == "password" else _masked(item) for name, item in value.items()}
    return value
