"""Find the link, the end and the values in a message, whatever its form."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from monitor.collect.fields import VALUE_KEYS, Placeholder, Reason, RejectedError, number, shown
from monitor.collect.mqtt.payloads import (
    MISSING,
    at_path,
    json_objects,
    json_of,
    telegraf_metrics,
    text_of,
)
from monitor.collect.mqtt.topics import TopicPattern, fewest_filters
from monitor.model.ends import End
from monitor.settings.mqtt import MqttSettings, RadioPlace, Subscription

_SLOT = re.compile(r"\{([^{}]+)\}")
# Telegraf's SNMP input names the radio in `source` or, in older set-ups, in `agent_host`.
_USUAL_RADIO_NAMES = ("{radio}", "{source}", "{agent_host}")

Lookup = Callable[[str], object]


@dataclass(frozen=True, slots=True)
class Part:
    """Values for one end of a link, under the keys of the own form."""

    link: str
    end: End
    fields: Mapping[str, object]
    is_whole: bool = False  # else other messages may hold more of the same reading


class Forms:
    def __init__(self, settings: MqttSettings) -> None:
        self._prefix = settings.topic_prefix + "/"
        self._max_message_bytes = settings.max_message_bytes
        self._mapped = [
            _MappedForm(name, subscription, settings.radios)
            for name, subscription in settings.subscriptions.items()
        ]
        self.filters = fewest_filters(
            [self._prefix + "#", *(form.pattern.filter for form in self._mapped)]
        )

    def parts(self, topic: str, payload: bytes) -> Iterator[Part | RejectedError]:
        """Faults are yielded, not raised, so that the rest of a batch still counts."""
        if len(payload) > self._max_message_bytes:
            yield RejectedError(
                Reason.OVERSIZED,
                f"the payload is over {self._max_message_bytes} bytes; "
                "send smaller batches, or raise mqtt.max_message_bytes",
            )
            return
        if not payload:  # this is how a sender clears a retained message
            return
        levels = topic.split("/")
        readers = [
            form.parts(captures, payload)
            for form in self._mapped
            if (captures := form.pattern.match(levels)) is not None
        ]
        for reader in readers or [self._own_parts(topic, payload)]:
            try:
                yield from reader
            except RejectedError as error:
                yield error

    def _own_parts(self, topic: str, payload: bytes) -> Iterator[Part | RejectedError]:
        link, _, last = topic.removeprefix(self._prefix).rpartition("/")
        if not link or not topic.startswith(self._prefix):
            raise RejectedError(
                Reason.UNKNOWN_TOPIC,
                f"nothing reads this topic; publish to {self._prefix}<link>/<a or b>, "
                "or describe it under mqtt.subscriptions",
            )
        if last in VALUE_KEYS:
            link, _, end = link.rpartition("/")
            yield Part(link, _end(end), {last: _bare_value(payload)})
            return
        own_end = _end(last)
        for item in json_objects(json_of(text_of(payload))):
            yield item if isinstance(item, RejectedError) else Part(link, own_end, item, True)


class _MappedForm:
    def __init__(self, name: str, rules: Subscription, radios: Mapping[str, RadioPlace]) -> None:
        self.pattern = TopicPattern(rules.topic)
        self._section = f"mqtt.subscriptions.{name}"
        self._rules = rules
        self._radios = radios
        self._scale: dict[str, float] = dict(rules.scale.items())
        # One of their names may be one of ours with another meaning, as `tsl_dbm` for an EIRP.
        taken = set(rules.fields.values())
        self._paths = {key: key for key in (*sorted(VALUE_KEYS), "time") if key not in taken}
        self._paths.update(rules.fields.items())

    def parts(self, captures: dict[str, str], payload: bytes) -> Iterator[Part | RejectedError]:
        for record in self._records(captures, payload):
            try:
                yield record if isinstance(record, RejectedError) else self._part(*record)
            except RejectedError as error:
                yield error

    def _records(
        self, captures: dict[str, str], payload: bytes
    ) -> Iterator[tuple[Lookup, Lookup] | RejectedError]:
        """For each record: where to look up the names that place it, and where its values."""
        if self._rules.format == "value":
            names = partial(_first_at_path, (captures,))
            field = _filled(self._rules.field, names) or ""
            yield names, partial(at_path, {field: _bare_value(payload)})
        elif self._rules.format == "telegraf":
            for metric in telegraf_metrics(text_of(payload)):
                if isinstance(metric, RejectedError):
                    yield metric
                else:
                    values = {**metric.tags, **metric.fields, "time": metric.time}
                    yield partial(_first_at_path, (captures, metric.tags)), partial(at_path, values)
        else:
            document = json_of(text_of(payload))
            for item in json_objects(self._items(document)):
                if isinstance(item, RejectedError):
                    yield item
                else:
                    names = partial(_first_at_path, (captures, item, document))
                    yield names, partial(_first_at_path, (item, document))

    def _items(self, document: object) -> object:
        if self._rules.items is None:
            return document
        if (items := at_path(document, self._rules.items)) is MISSING:
            raise RejectedError(
                Reason.MALFORMED,
                f"the message has no {self._rules.items!r}; check {self._section}.items",
            )
        return items

    def _part(self, names: Lookup, values: Lookup) -> Part:
        fields = {
            key: self._converted(key, raw)
            for key, path in self._paths.items()
            if (raw := values(path)) is not MISSING
        }
        if VALUE_KEYS.isdisjoint(fields):
            raise RejectedError(
                Reason.NO_VALUES,
                f"the message holds no known value; name its fields in {self._section}.fields, "
                "or narrow the topic",
            )
        if "time" in self._rules.fields and "time" not in fields:
            raise RejectedError(
                Reason.BAD_TIME,
                f"the message has no {self._paths['time']!r}; check {self._section}.fields.time",
            )
        return Part(*self._place(names), fields)

    def _converted(self, key: str, raw: object) -> object:
        if key == "modulation":
            return self._rules.modulations.get((_as_text(raw) or "").removesuffix(".0"), raw)
        if key in ("time", "no_signal"):
            return raw
        value = number(key, raw)
        if value is None:
            return None
        if value in self._rules.placeholders:
            return Placeholder(value)
        # Rounded, because -367 × 0.1 is not quite -36.7.
        return round(value * self._scale[key], 6) if key in self._scale else value

    def _place(self, names: Lookup) -> tuple[str, End]:
        if self._rules.radio is None:
            link, end = _filled(self._rules.link, names), _filled(self._rules.end, names)
            if link is not None and end is not None:
                return link, _end(end)
        templates = _USUAL_RADIO_NAMES if self._rules.radio is None else (self._rules.radio,)
        for template in templates:
            if (radio := _filled(template, names)) is None:
                continue
            if place := self._radios.get(radio):
                return place.link, place.end
            raise RejectedError(
                Reason.UNKNOWN_RADIO,
                f"radio {shown(radio)} has no link and end; add it to mqtt.radios",
            )
        raise RejectedError(
            Reason.UNKNOWN_RADIO,
            "the message does not say which link and end it is about; "
            f"set link and end, or radio, in {self._section}",
        )


def _first_at_path(documents: tuple[object, ...], path: str) -> object:
    for document in documents:
        if (value := at_path(document, path)) is not MISSING:
            return value
    return MISSING


def _filled(template: str, names: Lookup) -> str | None:
    """The template with each {name} replaced, or None if the message lacks one of them."""
    pieces = _SLOT.split(template)
    for place in range(1, len(pieces), 2):
        if (text := _as_text(names(pieces[place]))) is None:
            return None
        pieces[place] = text
    return "".join(pieces)


def _as_text(raw: object) -> str | None:
    return str(raw).strip() if type(raw) in (str, int, float) else None


def _bare_value(payload: bytes) -> str:
    return text_of(payload).removeprefix('"').removesuffix('"')


def _end(text: str) -> End:
    try:
        return End(text.strip().lower())
    except ValueError:
        raise RejectedError(
            Reason.BAD_END, f"the end is {shown(text)}; name the radio that measured: a or b"
        ) from None
