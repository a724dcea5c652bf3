"""The base of every section of the plant file."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, StringConstraints

# Ids end up in topics, tags and Grafana's regular expressions, none of which escape reliably.
Identifier = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_-]+$", max_length=64)]
# For a list of names, where a single name may be written without brackets.
ONE_OR_A_LIST = BeforeValidator(lambda names: [names] if isinstance(names, str) else names)


class Section(BaseModel):
    """Immutable, and an unknown key is an error: a misspelt limit must not pass silently."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )
