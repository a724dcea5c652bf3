"""Browser sign-in: a token is traded for a cookie that scripts cannot read."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel, Field

from ...store.tokens import Role
from .access import COOKIE, Running, holder_of, needs_sign_in

SIGN_IN_S = 30 * 86_400

router = APIRouter(tags=["access"])


class SignIn(BaseModel):
    token: Annotated[str, Field(max_length=200)]


class Me(BaseModel):
    name: str | None
    role: Role | None
    sign_in_required: bool


@router.get("/me")
def me(request: Request, service: Running) -> Me:
    """Who this browser is signed in as."""
    name, role = holder_of(request, service) or (None, None)
    return Me(name=name, role=role, sign_in_required=needs_sign_in(service))


@router.post("/sign-in")
def sign_in(body: SignIn, request: Request, response: Response, service: Running) -> Me:
    tokens, now_ms = service.site.journal.tokens, service.site.now_ms()
    holder = tokens.holder(body.token.strip())
    if holder is None or holder.role == "calendar":
        raise HTTPException(401, "that token is not known", {"WWW-Authenticate": "Bearer"})
    cookie = tokens.sign_in(holder, now_ms, now_ms + SIGN_IN_S * 1000)
    secure = request.url.scheme == "https"
    response.set_cookie(COOKIE, cookie, SIGN_IN_S, secure=secure, httponly=True, samesite="lax")
    return Me(name=holder.name, role=holder.role, sign_in_required=True)


@router.post("/sign-out", status_code=204)
def sign_out(request: Request, response: Response, service: Running) -> None:
    service.site.journal.tokens.sign_out(request.cookies.get(COOKIE, ""))
    response.delete_cookie(COOKIE)
