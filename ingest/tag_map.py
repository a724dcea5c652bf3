"""From a source's tags to assets' signals: pick, convert, screen, and group by time."""

from collections.abc import Mapping, Sequence
from datetime import tzinfo
from operator import itemgetter
from typing import NamedTuple

from ..config.feeds import EntryPlace
from ..config.plant import Asset
from ..config.sources import ANY_ASSET, SourceSection, TagSection
from ..models.errors import InputError
from ..store.entries import Batch, Reading, Reject
from .beside_value import Devices, in_own_unit
from .formats.events import Death, Event, Message, Sample
from .limits import MOST_REMEMBERED
from .live_feeds import LiveFeed, LiveFeeds
from .live_meters import Timed
from .payload import excerpt, shown
from .screening import (
    SPEED_SIGNALS,
    UNPLACED,
    ArrivalClock,
    check_value,
    finite_number,
    telemetry_time_ms,
)
from .sent_zone import zone_sent
from .unchanged import Unchanged

Labels = tuple[str, ...]
_FROZEN = (
    "keeps coming with one time, so its value has gone stale. If that is the time of its last "
    "change, add `clock: arrival`; if not, the sender or its clock has stopped"
)


class TagTarget(NamedTuple):
    """The entry's value is the one sent, times `gain`, plus `offset`."""

    asset: Asset
    signal: str
    gain: float
    offset: float
    place: EntryPlace
    entry: TagSection
    feed: LiveFeed

    @property
    def is_worked_out(self) -> bool:
        return self.feed.is_combined or self.entry.energy is not None


class _Arrival(NamedTuple):
    """A message with its events, and the batch that takes what comes of them."""

    events: Sequence[Event]
    message: Message
    replayed: bool
    batch: Batch


class _Taken(NamedTuple):
    sample: Sample
    target: TagTarget
    timed: Timed


class TagMap:
    """The `map` of source `number`, with `{asset}` written out for each of `assets`."""

    def __init__(
        self,
        number: int,
        source: SourceSection,
        assets: Mapping[str, Asset],
        zone: tzinfo,
        clock: ArrivalClock,
        feeds: LiveFeeds,
    ) -> None:
        self.source = source
        self._zone = zone
        self._clock = clock
        self._unchanged = Unchanged()
        self._devices = Devices()
        self._has_matched = False
        self._told = False
        self._notices: set[str] = set()
        # By tag, then by the names in `where`, then by their values.
        self._targets: dict[str | None, dict[Labels, dict[Labels, list[TagTarget]]]] = {}
        for index, entry in enumerate(source.map):
            named = entry.asset or source.asset
            for asset_id in [named] if named else assets:
                if asset_id in assets and entry.signal in assets[asset_id].signals:
                    feed = feeds.of(asset_id, entry.signal)
                    self._add((number, index), entry, assets[asset_id], feed)

    def _add(self, place: EntryPlace, entry: TagSection, asset: Asset, feed: LiveFeed) -> None:
        tag = entry.tag and entry.tag.replace(ANY_ASSET, asset.id)
        values = tuple(text.replace(ANY_ASSET, asset.id) for text in entry.where.values())
        gain, offset = entry.gain_and_offset(asset.signals[entry.signal].unit)
        target = TagTarget(asset, entry.signal, gain, offset, place, entry, feed)
        by_values = self._targets.setdefault(tag, {}).setdefault(tuple(entry.where), {})
        by_values.setdefault(values, []).append(target)

    def has_tag(self, tag: str) -> bool:
        return tag in self._targets or None in self._targets

    def targets(self, sample: Sample, topic: str) -> list[TagTarget]:
        by_names = self._targets.get(sample.tag) or self._targets.get(None) or {}
        return [
            target
            for names, by_values in by_names.items()
            for target in by_values.get(tuple(_label(sample, n, topic) for n in names), ())
        ]

    def apply(
        self, events: Sequence[Event], message: Message, replayed: bool, batch: Batch
    ) -> None:
        """Append the readings, rejects and lost signals of one message."""
        arrival = _Arrival(events, message, replayed, batch)
        taken: list[_Taken] = []
        for event in events:
            if isinstance(event, Death):
                batch.lost += self._signals_of(event)
            elif isinstance(event, Sample):
                for target in self.targets(event, message.topic):
                    self._has_matched = True
                    taken += self._take(event, target, arrival)
        found: dict[tuple[str, int], dict[str, float]] = {}
        for sample, target, (ts_ms, value) in self._worked_out(taken, message, batch):
            signal = target.signal
            if found.setdefault((target.asset.id, ts_ms), {}).setdefault(signal, value) != value:
                reason = (
                    f"a second value of {signal} for one time; narrow it with `where`, or for "
                    "phases, write an entry for each with `combine: sum`"
                )
                batch.rejects.append(_reject(sample, target, message, reason))
        # Rules judge only a reading newer than the last, and a list may have the newest first.
        in_order = sorted(found, key=itemgetter(1))
        batch.readings += [Reading(asset, ts_ms, found[asset, ts_ms]) for asset, ts_ms in in_order]
        if not self._has_matched and not self._told:
            self._tell_of_unmapped(events, message, batch)

    def _take(self, sample: Sample, target: TagTarget, arrival: _Arrival) -> list[_Taken]:
        _, message, replayed, batch = arrival
        asset, signal = target.asset, target.signal
        value = None
        try:
            value = _value(sample, target)
            times_ms = self._times_ms(sample, target, arrival)
        except InputError as error:
            batch.rejects.append(_reject(sample, target, message, error.reason))
            if value is None and not (sample.historical or replayed):
                target.feed.forget(target.place)
                if signal in SPEED_SIGNALS:
                    batch.refused.append((len(batch.readings), asset.id, signal))
                # Such a sender says once that its sensor has failed; the last good value must end.
                if asset.config.reports_on_change:
                    batch.lost.append((asset.id, signal))
            return []
        if batch.lost and not sample.historical and not target.feed.is_combined:
            _revive(batch, target)
        self._tell(sample.notice, target, message, batch)
        if not target.entry.combine:
            mixed = self._devices.second_device(target.place, asset.id, sample)
            self._tell(mixed, target, message, batch)
        # One Sparkplug node sends its births and its data on topics of their own.
        topic = "" if self.source.format == "sparkplug" else message.topic
        self._tell(target.feed.second_sender(target.place, topic), target, message, batch)
        return [_Taken(sample, target, Timed(ts_ms, value)) for ts_ms in times_ms]

    def _times_ms(self, sample: Sample, target: TagTarget, arrival: _Arrival) -> list[int]:
        events, message, replayed, batch = arrival
        now_ms = message.received_ms
        if sample.time is not None and self.source.clock == "sender":
            key = (target.place, target.asset.id)
            times = self._unchanged.times_of(key, sample, events, now_ms)
            frozen_ms = self._unchanged.frozen_ms(key, now_ms)
            if frozen_ms and frozen_ms > 1000 * target.asset.config.holds_s[target.signal]:
                self._tell(f"{shown(sample.tag)} {_FROZEN}", target, message, batch)
            zone = self._zone
            if sample.zone is not None and not self.source.timezone:
                zone = zone_sent(sample, zone, now_ms)
            return [telemetry_time_ms(t, zone, now_ms, batch.set_back_ms) for t in times]
        if sample.historical:
            raise InputError("a historical value cannot be placed with `clock: arrival`")
        if replayed:
            raise InputError(UNPLACED)
        return [self._clock.stamp(target.asset.id, (target.signal,), now_ms)]

    def _worked_out(self, taken: list[_Taken], message: Message, batch: Batch) -> list[_Taken]:
        """The same, with energy as power and with the parts of a signal combined."""
        if not (parts := [each for each in taken if each.target.is_worked_out]):
            return taken
        results: dict[tuple[LiveFeed, int], _Taken] = {}
        for sample, target, sent in sorted(parts, key=lambda each: each.timed.ts_ms):
            try:
                if not (timed := target.feed.value_of(target.place, target.entry, sent)):
                    continue
                check_value(target.asset.plausible_ranges, target.signal, timed.value)
            except InputError as error:
                batch.rejects.append(_reject(sample, target, message, error.reason))
                continue
            # Of the sums that one moment's parts give in turn, the last is whole.
            key = (target.feed, 0 if sample.time is None else sent.ts_ms)
            ts_ms = results[key].timed.ts_ms if key in results else timed.ts_ms
            results[key] = _Taken(sample, target, Timed(ts_ms, timed.value))
            if not sample.historical:
                _revive(batch, target)
        for sample, target, _ in parts:
            if missing := target.feed.missing():
                batch.rejects.append(_reject(sample, target, message, missing))
        return [each for each in taken if not each.target.is_worked_out] + list(results.values())

    def _tell(self, notice: str | None, target: TagTarget, message: Message, batch: Batch) -> None:
        """Among the rejects, where people look, but once: the value itself is taken."""
        if notice and notice not in self._notices and len(self._notices) < MOST_REMEMBERED:
            self._notices.add(notice)
            payload = excerpt(message.payload)
            batch.rejects.append(
                Reject(message.topic, excerpt(notice.encode(), 600), payload, target.asset.id)
            )

    def _signals_of(self, death: Death) -> list[tuple[str, str]]:
        # Where the topic names one node, its death needs no birth to tell which tags were its own.
        one_node = self.source.topic.split("/")[3:4] not in ([], ["+"], ["#"])
        dead = [
            target
            for tag, by_names in self._targets.items()
            if tag and (tag in death.tags or (one_node and tag.startswith(death.prefix)))
            for by_values in by_names.values()
            for targets in by_values.values()
            for target in targets
        ]
        for target in dead:
            target.feed.forget(target.place)
        return [(target.asset.id, target.signal) for target in dead]

    def _tell_of_unmapped(self, events: Sequence[Event], message: Message, batch: Batch) -> None:
        """A misspelt tag would otherwise look like a silent sender. Said once."""
        # A node's birth need not hold any of the tags: its devices' births follow.
        if self.source.format == "sparkplug" and "/DBIRTH/" not in message.topic:
            return
        if tags := [event.tag for event in events if isinstance(event, Sample)]:
            self._told = True
            reason = (
                f"no tag of this source's map has been seen yet; this message has "
                f"{', '.join(map(shown, tags[:8]))}{', …' * (len(tags) > 8)}"
            )
            batch.rejects.append(Reject(message.topic, reason, excerpt(message.payload)))


def _label(sample: Sample, name: str, topic: str) -> str:
    return str(sample.labels.get(name, topic if name == "topic" else None))


def _value(sample: Sample, target: TagTarget) -> float:
    if sample.fault:
        raise InputError(sample.fault)
    if isinstance(sample.value, str) and sample.value.startswith("["):
        reason = f"expected a number, got {shown(sample.value)}"
        raise InputError(f"{reason}; with `format: json`, its first register is {sample.tag}[0]")
    target.feed.check_settled()
    value = finite_number(sample.value, text_too=True) * target.gain + target.offset
    value = in_own_unit(value, sample, target.entry, target.asset.signals[target.signal].unit)
    # A part with a negative scale is meant to be taken off the others.
    is_phase = target.feed.screens_parts and target.gain > 0 and not target.entry.energy
    if is_phase or not target.is_worked_out:
        check_value(target.asset.plausible_ranges, target.signal, value)
    return value


def _reject(sample: Sample, target: TagTarget, message: Message, reason: str) -> Reject:
    sent = excerpt({"value": sample.value, "time": sample.time})
    return Reject(message.topic, f"{excerpt(sample.tag.encode())}: {reason}", sent, target.asset.id)


def _revive(batch: Batch, target: TagTarget) -> None:
    """A batch does not keep the order of deaths and readings, so the later one settles it."""
    batch.lost[:] = [lost for lost in batch.lost if lost != (target.asset.id, target.signal)]
