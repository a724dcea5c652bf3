"""A secret written in the plant file, or kept in a file of its own."""

from pathlib import Path

from pydantic import SecretStr

from ..models.errors import InputError


def secret_of(written: SecretStr | None, file: str | None, folder: Path, key: str) -> str | None:
    """`file` is relative to `folder`; `key` names the setting in an error."""
    if file is None:
        return None if written is None else written.get_secret_value()
    try:
        return (folder / file).read_text(encoding="utf-8-sig").strip()
    except (OSError, UnicodeDecodeError) as error:
        reason = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
        raise InputError(f"cannot read {folder / file}: {reason}", key) from error
