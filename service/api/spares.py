"""The stock of spares, and the orders placed for more."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request
from pydantic import BaseModel, ConfigDict, Field

from ...config.planning import Day
from ..planning.stock import StockView, Storeroom
from .access import Operator, Planner, RowId, Viewer, author_of

router = APIRouter(tags=["plan"])

SpareId = Annotated[str, Field(max_length=400, examples=["mixer-1/Paddle tip set"])]
Quantity = Annotated[int, Field(ge=1, le=10**9, strict=True)]


def _storeroom(request: Request) -> Storeroom:
    storeroom: Storeroom = request.app.state.service.plans.storeroom
    return storeroom


Shelves = Annotated[Storeroom, Depends(_storeroom)]


class Spares(BaseModel):
    spares: list[StockView]


class Authored(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)

    author: Annotated[str, Field(max_length=200)] = ""


class Counting(Authored):
    spare: SpareId
    in_stock: Annotated[int, Field(ge=0, le=10**9, strict=True)]
    note: Annotated[str, Field(max_length=2000)] = ""


class Ordering(Authored):
    spare: SpareId
    quantity: Quantity
    reference: Annotated[str, Field(max_length=200, description="The plant's order number.")] = ""
    expected: Day | None = Field(None, description="Without it, after the lead time.")


class Receiving(Authored):
    quantity: Quantity | None = Field(None, description="If only a part of the order has come.")


def _listed(storeroom: Storeroom) -> Spares:
    return Spares(spares=list(storeroom.stock().values()))


@router.get("/spares")
def list_spares(_: Viewer, storeroom: Shelves) -> Spares:
    """Each spare of the plant file, with its stock and its open orders."""
    return _listed(storeroom)


@router.post("/spares/counts")
def count_spare(who: Planner, body: Counting, storeroom: Shelves) -> Spares:
    """Say what is on the shelf now. Later replacements and receipts count from this."""
    storeroom.count(body.spare, body.in_stock, author_of(who, body.author), body.note)
    return _listed(storeroom)


@router.post("/spares/orders")
def place_order(who: Planner, body: Ordering, storeroom: Shelves) -> Spares:
    """Note that an order was placed, so that the plan stops asking for it."""
    author = author_of(who, body.author)
    storeroom.place(body.spare, body.quantity, body.reference, body.expected, author)
    return _listed(storeroom)


@router.post("/spares/orders/{order_id}/receive")
def receive_order(
    who: Operator, order_id: RowId, storeroom: Shelves, body: Receiving | None = None
) -> Spares:
    """Put what has arrived into stock."""
    body = body or Receiving()
    storeroom.close(order_id, "received", author_of(who, body.author), body.quantity)
    return _listed(storeroom)


@router.post("/spares/orders/{order_id}/cancel")
def cancel_order(
    who: Planner, order_id: RowId, storeroom: Shelves, body: Authored | None = None
) -> Spares:
    storeroom.close(order_id, "cancelled", author_of(who, body.author if body else None))
    return _listed(storeroom)
