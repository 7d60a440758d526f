"""The base of every settings section."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    # Input is hidden in errors because it may be a secret.
    model_config = ConfigDict(
        extra="forbid", frozen=True, hide_input_in_errors=True, allow_inf_nan=False
    )
