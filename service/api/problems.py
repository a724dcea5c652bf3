"""Every error leaves as RFC 9457 problem details."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from ...models.errors import InputError, NotFoundError, StoreError

MEDIA_TYPE = "application/problem+json"
_MOST_FAULTS = 100


class Fault(BaseModel):
    field: str
    reason: str


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Fault] = []


class RefusedError(InputError):
    """Several faults in one request."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(faults[0].reason, faults[0].field)
        self.faults = faults


def problem(
    status: int, detail: str, faults: Sequence[Fault] = (), headers: Mapping[str, str] | None = None
) -> JSONResponse:
    body = Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=_printable(detail),
        errors=[
            Fault(field=_printable(fault.field), reason=_printable(fault.reason))
            for fault in faults[:_MOST_FAULTS]
        ],
    )
    return JSONResponse(body.model_dump(), status, headers, MEDIA_TYPE)


def _printable(text: str) -> str:
    return text[:2000].encode(errors="backslashreplace").decode()


def _refusal(faults: Sequence[Fault]) -> JSONResponse:
    return problem(422, "; ".join(f"{f.field}: {f.reason}" for f in faults[:5]), faults)


def _handle(request: Request, error: Exception) -> JSONResponse:
    match error:
        case RequestValidationError():
            return _refusal([_fault(detail) for detail in error.errors()])
        case RefusedError():
            return _refusal(error.faults)
        case InputError():
            return _refusal(
                [Fault.model_construct(field=error.field or "body", reason=error.reason)]
            )
        case NotFoundError():
            return problem(404, str(error))
        case StoreError():
            return problem(503, str(error), headers={"Retry-After": "5"})
        case HTTPException():
            return problem(error.status_code, error.detail, headers=error.headers)
    return problem(500, "wearwatch failed; its log has the cause")


def _fault(detail: Mapping[str, Any]) -> Fault:
    path = "".join(f"[{k}]" if isinstance(k, int) else f".{k}" for k in detail["loc"][1:])
    reason = detail["msg"].removeprefix("Value error, ")
    if detail["type"] == "json_invalid":
        path = ""
    elif isinstance(detail.get("input"), bytes):
        reason = "send JSON, with the header Content-Type: application/json"
    return Fault.model_construct(field=path.removeprefix(".") or "body", reason=reason)


def handle_problems(app: FastAPI) -> None:
    kinds = (
        RequestValidationError,
        InputError,
        NotFoundError,
        StoreError,
        HTTPException,
        Exception,
    )
    for kind in kinds:
        app.add_exception_handler(kind, _handle)


PROBLEM_RESPONSES: dict[int | str, dict[str, Any]] = {
    status: {
        "description": description,
        "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}},
    }
    for status, description in (("4XX", "Refused"), (503, "The store is not available"))
}
