"""Seeded lives of every machine type keep the guarantees that the manual states.

To live more of them: `LIFETIME_SEEDS=40 pytest tests/integration/service/lifetime`.
"""

import os
from contextlib import closing

import pytest

from wearwatch.config.machines import MACHINE_TYPES

from .life import Life, events_of
from .machines import KINDS

SEEDS = int(os.environ.get("LIFETIME_SEEDS", "1"))
EVENTS = 40


def until_breach(folder, kind, seed, events):
    life = Life(folder, KINDS[kind], seed)
    with closing(life.rig):
        for event in events:
            life.live(*event)
            if life.breaches:
                break
    return life


def shortened(folders, kind, seed, life):
    """The life with every event left out that its breach does not need."""
    guarantee, _ = life.breaches[0]
    for event in reversed(life.events[:-1]):
        fewer = [other for other in life.events if other != event]
        tried = until_breach(folders.mktemp("life"), kind, seed, fewer)
        if guarantee in dict(tried.breaches):
            life = tried
    return life


def test_every_type_has_a_life():
    assert {kind.asset["type"] for kind in KINDS.values()} == set(MACHINE_TYPES)


@pytest.mark.parametrize("number", range(SEEDS))
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.long
def test_no_event_shows_a_worn_machine_as_well(tmp_path_factory, kind, number):
    seed = f"{kind}/{number}"
    life = until_breach(tmp_path_factory.mktemp("life"), kind, seed, events_of(seed, EVENTS))
    if life.breaches:
        life = shortened(tmp_path_factory, kind, seed, life)
    assert not life.breaches, "\n".join([*life.story, *(text for _, text in life.breaches)])
