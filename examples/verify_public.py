#!/usr/bin/env python3
"""Checks the signature, tree and order of a public allot bundle.

    pip install cryptography
    python3 examples/verify_public.py BUNDLE [--key KEY] [--since CHECKPOINT_FILE]
        [--receipt RECEIPT_FILE]
        [--witness KEY]... [--quorum N]

It follows docs/protocol.md and shares no code with `allot verify`. Exit status: 0 if the
bundle holds, 1 with the first failing step if not, 2 for wrong usage.
"""

from __future__ import annotations

import argparse
import base64
import calendar
import hashlib
import json
import re
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from time import gmtime
from typing import Any, BinaryIO

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

Json = dict[str, Any]

LONGEST_LINE = 4 << 20
DRAND_GENESIS = 1692803367
DRAND_PERIOD = 3
TERMS_KEPT = 12
DAY = 86400
CLOCK_SLACK = 3600
WAVE_SLACK = DAY
HEADER = re.compile(
    r'\{"format":"allot-bundle","version":1,"kind":"(public|auditor)",'
    r'"checkpoint":"((?:[^"\\\x00-\x1f]|\\n)*)"\}'
)
FIELDS = {
    "created": "protocol key settings",
    "configured": "settings",
    "enrolled": "joined changed left erased people",
    "committed": "cycle settings register secret_hash method method_version source",
    "planned": "cycle outcome",
    "letters_announced": "cycle term mailing letters register times source secret_hash",
    "letters_drawn": "cycle term outcome",
    "registered": "cycle term replies corrections without_code root",
    "announced": "cycle term register times source",
    "released": "cycle term outcome passed_over",
    "invited": "cycle term wave per_seat letters",
    "replied": "cycle term replies",
    "closed": "cycle term wave vacant",
    "substituted": "cycle term vacant",
    "corrected": "cycle term correction vacant",
    "abandoned": "cycle term reason",
    "revealed": "cycle secret",
    "restored": "checkpoint fork",
    "published": "public",
    "redated": "from reason",
    "witnessed": "size cosignatures",
}
CHANGES = {"enrolled", "invited", "replied", "closed", "substituted", "corrected"}
OPTIONAL = {
    "configured": "reread",
    "announced": "secret_hash pool",
    "released": "ticket",
    "revealed": "term",
    "invited": "counts",
    "closed": "counts",
    "substituted": "counts",
    "corrected": "counts",
}
SEALED = CHANGES | {"committed", "planned", "letters_drawn", "registered", "released"}
PLANLESS = {"rolling", "volunteers"}


class Failure(Exception):
    """The bundle does not hold."""


def require(condition: object, problem: str) -> None:
    if not condition:
        raise Failure(problem)


@contextmanager
def step(name: str) -> Iterator[None]:
    """Names the step in any failure, including those that malformed input causes."""
    try:
        yield
    except (Failure, OSError, struct.error) as error:
        raise Failure(f"{name}: {error}") from error
    except (ValueError, TypeError, LookupError, AttributeError, RuntimeError) as error:
        raise Failure(f"{name}: malformed ({error})") from error


# ---- Reading


def read_line(file: BinaryIO) -> bytes:
    line = file.readline(LONGEST_LINE + 1)
    require(line.endswith(b"\n"), "the line is missing, cut short or too long")
    return line[:-1]


def unique_keys(pairs: list[tuple[str, Any]]) -> Json:
    value = dict(pairs)
    require(len(value) == len(pairs), "a key is repeated")
    return value


def exactly(value: Json, keys: str) -> Json:
    require(value.keys() == set(keys.split()), f"expected exactly the keys: {keys}")
    return value


def whole(value: Any) -> int:
    require(type(value) is int, "expected a whole number")
    return int(value)


def unhex(text: str, size: int = 32) -> bytes:
    data = bytes.fromhex(text)
    require(data.hex() == text and len(data) == size, f"expected {size} bytes of hex")
    return data


def unbase64(text: str) -> bytes:
    data = base64.b64decode(text, validate=True)
    require(base64.b64encode(data).decode() == text, "base64 is not canonical")
    return data


# ---- Integrity


def sha256(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


class Tree:
    """An RFC 6962 tree that remembers its root at every size."""

    def __init__(self) -> None:
        self.roots = [sha256(b"")]
        self.peaks: list[bytes] = []

    def append(self, leaf: bytes) -> None:
        size = len(self.roots)
        while size % 2 == 0:
            leaf = sha256(b"\x01" + self.peaks.pop() + leaf)
            size //= 2
        root = leaf
        for peak in reversed(self.peaks):
            root = sha256(b"\x01" + peak + root)
        self.peaks.append(leaf)
        self.roots.append(root)

    def extends(self, size: int, root: bytes) -> bool:
        return 0 <= size < len(self.roots) and self.roots[size] == root


def open_key(key: str, algorithm: bytes) -> tuple[str, bytes, Ed25519PublicKey]:
    """Gives its name, its id, and the key itself."""
    name, key_id, encoded = key.split("+", 2)
    typed_key = unbase64(encoded)
    require(typed_key[:1] == algorithm, "the key is of another kind")
    hint = sha256(name.encode() + b"\n" + typed_key)[:4]
    require(hint.hex() == key_id, "the key's id is wrong")
    return name, hint, Ed25519PublicKey.from_public_bytes(typed_key[1:])


def open_checkpoint(note: str, key: str) -> tuple[int, bytes]:
    """Gives the size and root of a checkpoint that `key` signs."""
    name, hint, public = open_key(key, b"\x01")

    origin, size, root, blank, *signatures, end = note.split("\n")
    require(blank == end == "", "it is not a signed note")
    require(origin == name, "it belongs to another log")
    require(re.fullmatch("0|[1-9][0-9]*", size), "its size is not a number")
    signed = False
    for line in signatures:
        dash, signer, encoded = line.split(" ")
        require(dash == "\u2014", "a signature line does not begin with a dash")
        signature = unbase64(encoded)
        if signer == name and signature[:4] == hint:
            try:
                public.verify(signature[4:], f"{origin}\n{size}\n{root}\n".encode())
            except InvalidSignature:
                raise Failure("its signature is wrong") from None
            signed = True
    require(signed, "the log's key has not signed it")
    return int(size), unbase64(root)


# ---- Records

REPLIES = ["accepted", "declined", "no_reply", "ineligible"]
REASONS = ["resigned", "died", "moved", "ineligible", "absent"]


class Records:
    """The roots over what is recorded for each term's people."""

    def __init__(self) -> None:
        # By cycle and term: the last entry about its seats, its root and its leaves.
        self.last: dict[tuple[int, int], tuple[bytes, bytes, int]] = {}

    def take(self, line: bytes, event: Json) -> None:
        """Takes `records` out of an event about seats."""
        if "records" not in event:
            require(not self.last, "it lacks the root over its term's records")
            return
        records = exactly(event.pop("records"), "root people")
        root, people = unhex(records["root"]), whole(records["people"])
        self.last[event["cycle"], event["term"]] = (line, root, people)

    def check(self, receipt: Json) -> str:
        """Says what a receipt for a reply shows, if that still stands."""
        mark = (receipt["format"], receipt["version"])
        require(mark == ("allot-reply-receipt", 1), "it is no receipt for a reply")
        (event,) = json.loads(receipt["entry"])["event"].values()
        cycle, term = event["cycle"], event["term"]
        line, root, people = self.last.get((cycle, term), (b"", b"", 0))
        stands = line == receipt["entry"].encode()
        require(stands, "not the term's last entry: get a newer receipt, or bundle")

        path = [unhex(sibling) for sibling in receipt["leaf_proof"]]
        found = climb(record_leaf(receipt), whole(receipt["leaf_index"]), people, path)
        require(found == root, "its record is not under the root")
        who = f"{receipt['id']!r} (person {receipt['nth']})"
        record = json.dumps(exactly(receipt["record"], "wave answer seat left"))
        return f"For {who}, term {term} of cycle {cycle} records: {record}"


def record_leaf(receipt: Json) -> bytes:
    row = unhex(receipt["id_salt"], 16) + receipt["id"].encode()
    data = unhex(receipt["salt"]) + sha256(b"allot pseudonym\x00" + row)
    data += struct.pack(">Q", receipt["nth"])
    record = receipt["record"]
    for number in (record["wave"], record["seat"]):
        data += b"\x00" if number is None else struct.pack(">BQ", 1, number)
    for part, key, words in (("answer", "reply", REPLIES), ("left", "reason", REASONS)):
        if record[part] is None:
            data += b"\x00"
        else:
            dated = exactly(record[part], f"{key} time")
            data += struct.pack(">Bq", words.index(dated[key]) + 1, dated["time"])
    return sha256(b"\x00" + data)


def climb(leaf: bytes, index: int, size: int, path: list[bytes]) -> bytes:
    """The root to which an RFC 6962 inclusion proof leads."""
    require(0 <= index < size and bool(path) == (size > 1), "its path does not fit")
    if size == 1:
        return leaf
    half = 1 << ((size - 1).bit_length() - 1)
    if index < half:
        return sha256(b"\x01" + climb(leaf, index, half, path[:-1]) + path[-1])
    right = climb(leaf, index - half, size - half, path[:-1])
    return sha256(b"\x01" + path[-1] + right)


# ---- Witnesses

FIELD: int = 2**255 - 19
ORDER_8 = 0x05FC536D880238B13933C6D305ACDFD5F098EFF289F4C345B027B2C28F95E826
# The y of each point of small order, for which anybody can sign.
WEAK_POINTS = {0, 1, FIELD - 1, ORDER_8, FIELD - ORDER_8}


@dataclass
class Sighting:
    """A genuine cosignature on the first `size` entries."""

    key: str
    size: int
    time: int


@dataclass
class Draw:
    name: str
    index: int  # Of the entry that named the value
    kind: str
    due: int | None
    witnesses: Json  # As the settings stood then
    state: str = "awaited"
    outcome: int | None = None  # The index of the entry that holds it


def name_of(key: str) -> str:
    return key.split("+")[0]


def witnesses_of(settings: Json) -> Json:
    return exactly(settings.get("witnesses", {"quorum": 0, "list": []}), "quorum list")


def keys_of(witnesses: Json) -> list[str]:
    return [exactly(one, "url key")["key"] for one in witnesses["list"]]


def first_sightings(sightings: list[Sighting], index: int) -> list[int]:
    """When each witness first saw an entry, earliest first."""
    first: dict[str, int] = {}
    for one in sorted(sightings, key=lambda one: one.time):
        if one.size > index:
            first.setdefault(name_of(one.key), one.time)
    return list(first.values())


def timing(draw: Draw, sightings: list[Sighting], quorum: int) -> str:
    in_time = [
        one
        for one in sightings
        if (draw.outcome is None or one.size <= draw.outcome)
        and (draw.due is None or one.time < draw.due)
    ]
    if draw.kind == "local":
        return "local"
    if len(first_sightings(in_time, draw.index)) >= quorum:
        return "no_due_time" if draw.due is None else "in_time"
    has_quorum = len(first_sightings(sightings, draw.index)) >= quorum
    return "late" if has_quorum else "no_quorum"


def point_of(key: str) -> int:
    """The y of a witness's key, which its negation shares."""
    encoded = open_key(key, b"\x04")[2].public_bytes_raw()
    y = int.from_bytes(encoded, "little") % 2**255 % FIELD
    require(y not in WEAK_POINTS, "a witness's key is weak")
    return y


# ---- Order


@dataclass
class Term:
    vacant: int = 0
    seats: int = 0
    waves: int = 0
    wave_open: bool = False
    ends: int | None = None
    letters: int = 0
    substitutions: int = 0
    # The table `invitations` as its release found it, and when its last wave opened.
    bounds: Json = field(default_factory=dict)
    opened: int = 0
    # Its corrections so far.
    late: int = 0
    restored: int = 0
    seats_filled: int = 0
    undone: int = 0


@dataclass
class Pool:
    """A term from volunteers, from its first letters until its release."""

    mailings: int = 0
    replies: int = 0
    tickets: int | None = None  # None while it is open


@dataclass
class Cycle:
    planless: bool
    length: int | None  # None if there is no last term
    # The secrets not yet revealed, oldest first: each one's term, if any, and hash.
    secrets: list[tuple[int | None, bytes]]
    terms: list[Term] = field(default_factory=list)
    abandoned: bool = False
    pool: Pool | None = None

    @property
    def ended(self) -> bool:
        return self.abandoned or len(self.terms) == self.length

    @property
    def owes_secret(self) -> bool:
        if not self.secrets:
            return False
        waited = len(self.terms) - (self.secrets[0][0] or 0)
        return self.ended or (self.planless and waited >= TERMS_KEPT)


@dataclass
class Awaited:
    term: int | None  # None for a commitment
    kind: str
    due: int | None
    leaf: bytes  # Of the entry that named the value
    is_for_letters: bool = False
    was_out: bool = False  # The log had reached `due` before a correction set it back.


def length(settings: Json) -> int | None:
    return None if settings.get("endless") else len(settings["panel_sizes"])


def panel_size(settings: Json, index: int) -> int:
    return whole(settings["panel_sizes"][0 if settings.get("endless") else index])


def reading(settings: Json) -> list[Any]:
    """The settings that decide what a row of the register means."""
    rules = settings["eligibility"]
    kinds = [feature["kind"] for feature in settings["features"]]
    own = settings.get("volunteers", {}).get("features", [])
    unread = [at for at, one in enumerate(own) if one["declared"] and one["shares"]]
    read = [kind for at, kind in enumerate(kinds) if at not in unread]
    ages = (kind["age"]["column"] for kind in read if "age" in kind)
    return [
        [settings[key] for key in ("count_column", "household_columns")],
        [rules[key] for key in ("require", "exclude")],
        rules["birth_date_column"] or next(ages, None),
        rules["min_age"] is None and rules["max_age"] is None,
        rules.get("age_column")
        and [rules["age_column"], rules["min_age"] or 0, rules["max_age"]],
        settings.get("values"),
        kinds,
        unread,
    ]


def period_end(period: str, start: int) -> int:
    """Periods run on the calendar in UTC, and months stop at their last day."""
    ((number, unit),) = re.findall(r"^([0-9]+) *([a-z]+?)s?$", period.lower())
    if unit in ("day", "week"):
        return start + int(number) * DAY * (7 if unit == "week" else 1)
    begun = gmtime(start)
    months = begun.tm_mon - 1 + int(number) * (12 if unit == "year" else 1)
    year, month = begun.tm_year + months // 12, months % 12 + 1
    day = min(begun.tm_mday, calendar.monthrange(year, month)[1])
    return calendar.timegm((year, month, day, 0, 0, 0)) + start % DAY


def picked_ticket(leaf: bytes, outcome: Json, tickets: int) -> int:
    (text,) = outcome.values()
    value = re.sub("[^0-9A-Za-z]", "", text).lower().encode()
    seed = sha256(b"allot seed\x00" + leaf + bytes(32) + value)
    return int.from_bytes(sha256(b"allot ticket\x00" + seed)[:16], "big") % tickets + 1


def correct_replies(term: Term, counts: Json, filled: int) -> None:
    """Counts acceptances that came after their wave was closed."""
    late, restored = whole(counts["late"]), whole(counts["restored"])
    require(term.waves > int(term.wave_open), "no wave has been closed")
    require(min(late, restored) >= 0, "a count is negative")
    require(0 < late + restored <= whole(counts["recorded"]), "its counts do not fit")
    require(late == 0 or term.vacant > 0, "a late yes, though no seat is vacant")
    require(filled == 0 or not term.wave_open, "seats are filled during a wave")
    term.late += late
    term.restored += restored
    term.seats_filled += filled
    require(max(term.late, term.restored) <= term.letters, "more than one a letter")


class Order:
    """The rules of order, with a method `on_KIND` for each kind of entry."""

    def __init__(self) -> None:
        self.tree = Tree()
        self.leaf = b""
        self.time: int = -(1 << 63)
        self.time_before = self.time
        self.entered_round_time = self.time
        self.settings: Json = {}
        self.settings_leaf = b""
        self.people = 0
        self.ends: int | None = None
        self.cycles: list[Cycle] = []
        self.awaited: Awaited | None = None
        self.is_counting = False
        self.notes: list[str] = []
        self.records = Records()
        self.origin = ""
        self.times: list[int] = []
        self.draws: list[Draw] = []
        self.witnesses_of_last_draw: Json | None = None
        self.sightings: list[Sighting] = []
        # The line and the size of every cosignature in the log.
        self.cosignatures: list[tuple[str, int]] = []
        self.clocks_noted: set[tuple[str, str]] = set()
        # The indices of each wave's opening and closing, if it opened under witnesses.
        self.waves: dict[tuple[int, int, int], list[int]] = {}
        # By the index of such an opening, the names of those witnesses.
        self.watchers: dict[int, set[str]] = {}
        # The notice for each wave that witnesses saw open for too short a time.
        self.shorter_waves: dict[tuple[int, int, int], str] = {}

    def take(self, line: bytes) -> None:
        entry = json.loads(line.decode(), object_pairs_hook=unique_keys)
        exactly(entry, "index previous time actor event sealed")
        index = len(self.tree.roots) - 1
        require(whole(entry["index"]) == index, "its index is wrong")
        follows = self.tree.extends(index, unhex(entry["previous"]))
        require(follows, "`previous` is not the root of the entries before it")
        self.time_before, self.time = self.time, whole(entry["time"])
        self.leaf = sha256(b"\x00" + line)

        ((kind, event),) = entry["event"].items()
        require(kind in FIELDS, "its kind is unknown")
        goes_back = self.time < self.time_before
        require(kind == "redated" or not goes_back, "time runs backwards")
        with step(kind):
            for count in ("erased_versions", "forgotten"):
                if kind == "enrolled" and count in event:
                    require(whole(event.pop(count)) > 0, "0 is not written")
            if kind == "enrolled" and "renamed" in event:
                recruiting = any(cycle.pool for cycle in self.cycles[-1:])
                require(not recruiting, "a term is being recruited")
                self.take_renaming(whole(event.pop("renamed")), event)
            if kind in CHANGES - {"enrolled"}:
                self.records.take(line, event)
            optional = OPTIONAL.get(kind, "").split()
            written = " ".join(key for key in optional if event.get(key) is not None)
            exactly(event, f"{FIELDS[kind]} {written}")
            require((kind == "created") == (index == 0), "only entry 0 is `created`")
            sealed = entry["sealed"] is not None
            has_lines = kind in SEALED or "secret_hash" in event or "reread" in event
            require(sealed == has_lines, "it is wrongly sealed or unsealed")
            if sealed:
                unhex(exactly(entry["sealed"], "lines hash")["hash"])
            require(
                kind not in CHANGES or not self.is_out(), "the awaited value was out"
            )
            self.take_counts(kind, event)
            getattr(self, f"on_{kind}")(event)
        self.tree.append(self.leaf)
        self.times.append(self.time)

    def take_counts(self, kind: str, event: Json) -> None:
        """Old entries lack the counts. Once one has had them, all must."""
        if OPTIONAL.get(kind, "").startswith("counts"):
            has_them = "counts" in event
        elif "register" in event and self.settings["household_columns"]:
            has_them = event["register"].get("households") is not None
        else:
            return
        require(has_them or not self.is_counting, "it lacks the counts")
        self.is_counting = has_them

    def is_out(self) -> bool:
        """Whether the value that decides an announced panel has come."""
        awaited = self.awaited
        if awaited is None or awaited.term is None or awaited.is_for_letters:
            return False
        return awaited.was_out or (awaited.due is not None and awaited.due <= self.time)

    def note(self, text: str) -> None:
        self.notes.append(f"entry {len(self.tree.roots) - 1}: {text}")

    def latest(self, event: Json) -> Cycle:
        require(0 < whole(event["cycle"]) == len(self.cycles), "not the latest cycle")
        return self.cycles[-1]

    def released_term(self, event: Json) -> Term:
        require(0 < whole(event["cycle"]) <= len(self.cycles), "no such cycle")
        terms = self.cycles[whole(event["cycle"]) - 1].terms
        require(0 < whole(event["term"]) <= len(terms), "the term is not released")
        return terms[whole(event["term"]) - 1]

    def eligible(self, event: Json) -> int:
        register = dict(event["register"])
        households = register.pop("households", None)
        eligible = whole(exactly(register, "root rows day eligible")["eligible"])
        if households is not None:
            largest = whole(exactly(households, "count largest")["largest"])
            if largest >= 12 and largest > eligible // 5:
                self.note(f"one household has {largest} of {eligible} eligible people")
        require(0 <= eligible <= (self.people or 0), "more are eligible than enrolled")
        return eligible

    def await_source(
        self, term: int | None, source: Any, draws: bool = True
    ) -> Awaited:
        kind, due = "local", None
        if source != "local":
            ((kind, detail),) = source.items()
            if kind == "drand":
                number = whole(exactly(detail, "round")["round"])
                due = DRAND_GENESIS + DRAND_PERIOD * (number - 1)
            else:
                require(kind == "ceremony", "its source is unknown")
                due = exactly(detail, "description due")["due"]
                self.note(f"the ceremony is {detail['description']!r}")
        entropy = self.settings["entropy"] if draws else "local"
        require(kind == entropy, "its source is not the settings'")
        require(due is None or whole(due) > self.time, "its value was already out")
        self.awaited = Awaited(term, kind, due, self.leaf)
        witnesses = self.witnesses_of_last_draw = witnesses_of(self.settings)
        if draws:
            name = "the plan" if term is None else f"term {term}"
            self.draws.append(Draw(name, len(self.times), kind, due, witnesses))
        return self.awaited

    def settle(self, term: int | None, outcome: Json, letters: bool = False) -> Awaited:
        awaited = self.awaited
        if awaited is None or (awaited.term, awaited.is_for_letters) != (term, letters):
            raise Failure("it was not awaited")
        value = exactly(outcome, awaited.kind)[awaited.kind]
        require(awaited.due is None or self.time >= awaited.due, "it came too early")
        if awaited.kind == "ceremony":
            require(value.isascii(), "it has characters outside ASCII")
            require(re.search("[0-9A-Za-z]", value), "no letter or digit in it")
            self.note(f"the ceremony's outcome is {value!r}")
        else:
            unhex(value, 48 if awaited.kind == "drand" else 32)
        if awaited.kind == "drand":
            self.entered_round_time = max(self.entered_round_time, whole(awaited.due))
        if self.settings["entropy"] == "local":
            self.note("local randomness, which means trusting the operator")
        for draw in self.end_draw("drawn"):
            draw.outcome = len(self.times)
            self.hold_to_its_quorum(draw)
        self.awaited = None
        return awaited

    def end_draw(self, state: str) -> list[Draw]:
        awaited = [draw for draw in self.draws[-1:] if draw.state == "awaited"]
        for draw in awaited:
            draw.state = state
        return awaited

    def hold_to_its_quorum(self, draw: Draw) -> None:
        keys, quorum = keys_of(draw.witnesses), whole(draw.witnesses["quorum"])
        own = [one for one in self.sightings if one.key in keys]
        if quorum > 0 and timing(draw, own, quorum) in ("no_quorum", "late"):
            self.note("the draw was not witnessed in time, as its settings demanded")

    def on_created(self, event: Json) -> None:
        require(whole(event["protocol"]) == 1, "the protocol is not 1")
        self.origin = name_of(event["key"])
        self.settings, self.settings_leaf = event["settings"], self.leaf

    def on_configured(self, event: Json) -> None:
        old, new = self.settings, event["settings"]
        free = {"invitations": None, "retention": None, "witnesses": None}
        decides_no_seat = new != old and {**new, **free} == {**old, **free}
        self.compare_witnesses(witnesses_of(old), witnesses_of(new))
        between = not self.cycles or self.cycles[-1].ended
        if not between and not decides_no_seat:
            self.go_on_with(new)
        require(new["name"] == old["name"], "the name changes")
        same_rows = new["count_column"] == old["count_column"]
        require(same_rows or not self.cycles, "count_column changes after a commitment")
        if "reread" in event:
            require(reading(new) != reading(old), "nothing is read in a new way")
            counts = exactly(event["reread"], FIELDS["enrolled"])
            self.people = whole(counts["people"])
        elif reading(new) != reading(old):
            require(not self.cycles, "the register is emptied after a commitment")
            self.people = 0
        self.settings, self.settings_leaf = new, self.leaf

    def compare_witnesses(self, old: Json, new: Json) -> None:
        former = self.witnesses_of_last_draw
        if former is None or new == old:
            return
        newcomers = set(keys_of(new)) - set(keys_of(former))
        if whole(new["quorum"]) < whole(old["quorum"]):
            self.note(f"the quorum of witnesses was lowered to {new['quorum']}")
        if former["quorum"] > 0 and len(newcomers) >= new["quorum"]:
            self.note("a quorum now needs none of the witnesses of the draw before")

    def go_on_with(self, settings: Json) -> None:
        """New settings between the terms of a planless cycle. They may end it."""
        cycle = self.cycles[-1]
        require(cycle.planless and self.awaited is None, "a cycle is running")
        released, last = len(cycle.terms), length(settings)
        if cycle.pool is not None:
            require(reading(settings) == reading(self.settings), "a pool is open")
            self.note("the settings were changed while a pool was open")
        same_method = settings["method"] == self.settings["method"]
        if not same_method or (last is not None and last <= released):
            require(released > 0 and cycle.pool is None, "they end a cycle out of turn")
            last = released
        cycle.length = last

    def take_renaming(self, names: int, event: Json) -> None:
        require(names > 0, "0 is not written")
        rows = whole(event["changed"])
        self.note(f"a renaming or merger, for {names} name(s); {rows} row(s) changed")

    def on_enrolled(self, event: Json) -> None:
        self.people = whole(event["people"])

    def on_committed(self, event: Json) -> None:
        free = all(cycle.ended and not cycle.secrets for cycle in self.cycles[-1:])
        require(free, "the last cycle has not ended and been revealed")
        require(whole(event["cycle"]) == len(self.cycles) + 1, "not the next cycle")
        require(unhex(event["settings"]) == self.settings_leaf, "other settings")
        require(event["method"] == self.settings["method"], "another method")
        sizes = [whole(size) for size in self.settings["panel_sizes"]]
        planless = event["method"] in PLANLESS
        needed = sizes[0] if planless else sum(sizes)
        require(needed <= self.eligible(event), "more seats than eligible people")
        if "volunteers" in self.settings:
            require(event["source"] == "local", "it names a value, but draws nothing")
            self.witnesses_of_last_draw = witnesses_of(self.settings)
        else:
            self.await_source(None, event["source"])
        secret_hash = unhex(event["secret_hash"])
        self.cycles.append(
            Cycle(planless, length(self.settings), [(None, secret_hash)])
        )

    def on_planned(self, event: Json) -> None:
        self.latest(event)
        self.settle(None, event["outcome"])

    def on_letters_announced(self, event: Json) -> None:
        rules, pool = self.settings["volunteers"], self.latest(event).pool or Pool()
        require(whole(event["mailing"]) == pool.mailings + 1, "not the next mailing")
        require(0 < whole(event["letters"]) <= self.eligible(event), "too many letters")
        self.announce(event, draws=rules["drawn_by"] is None).is_for_letters = True

    def on_letters_drawn(self, event: Json) -> None:
        cycle = self.latest(event)
        self.settle(whole(event["term"]), event["outcome"], letters=True)
        cycle.pool = cycle.pool or Pool()
        cycle.pool.mailings += 1

    def open_pool(self, event: Json) -> Pool:
        cycle = self.latest(event)
        is_next = whole(event["term"]) == len(cycle.terms) + 1
        if cycle.pool is None or cycle.pool.tickets is not None or not is_next:
            raise Failure("that term's pool is not open")
        return cycle.pool

    def on_registered(self, event: Json) -> None:
        pool = self.open_pool(event)
        require(whole(event["corrections"]) <= pool.replies, "too many corrections")
        pool.replies += whole(event["replies"])

    def on_announced(self, event: Json) -> None:
        has_pool = "pool" in event
        require(has_pool == ("volunteers" in self.settings), "`pool` does not fit")
        if has_pool:
            self.close_pool(self.open_pool(event), event["pool"])
        self.announce(event)

    def close_pool(self, pool: Pool, summary: Json) -> None:
        exactly(summary, "volunteers tickets lowest highest account_gave shares_gave")
        volunteers = len(unbase64(summary["volunteers"])) // 32
        require(volunteers <= pool.replies, "it has more volunteers than replies")
        pool.tickets = whole(summary["tickets"])
        asked = self.settings["volunteers"]["tickets"]
        require(0 < pool.tickets == asked, "its list has another length")
        if whole(summary["shares_gave"]) > 0:
            self.note(f"the shares gave way by {summary['shares_gave']} seats")

    def announce(self, event: Json, draws: bool = True) -> Awaited:
        """What the announcements of a term and of its letters have in common."""
        cycle, times = self.latest(event), event["times"]
        require(not cycle.ended, "the cycle has ended")
        require(self.awaited is None, "something else is awaited")
        require(whole(event["term"]) == len(cycle.terms) + 1, "not the next term")
        require(not cycle.owes_secret, "a secret that is due has not been revealed")
        has_secret = "secret_hash" in event
        require(has_secret == cycle.planless, "`secret_hash` does not fit the method")
        if has_secret:
            cycle.secrets.append((event["term"], unhex(event["secret_hash"])))
        self.eligible(event)
        scheduled = self.settings["schedule"] is not None
        require(scheduled == (times is not None), "`times` must go with a schedule")
        if scheduled:
            due = whole(exactly(times, "due starts ends")["due"])
            require(self.time >= due, "the term was not yet due")
        self.ends = whole(times["ends"]) if scheduled else None
        return self.await_source(event["term"], event["source"], draws)

    def on_released(self, event: Json) -> None:
        cycle = self.latest(event)
        awaited = self.settle(whole(event["term"]), event["outcome"])
        tickets = cycle.pool.tickets if cycle.pool else None
        picked = tickets and picked_ticket(awaited.leaf, event["outcome"], tickets)
        require(event.get("ticket") == picked, "the value picks another ticket")
        cycle.pool = None
        seats = panel_size(self.settings, len(cycle.terms))
        bounds = self.settings.get("invitations", {})
        cycle.terms.append(Term(seats=seats, ends=self.ends, bounds=bounds))
        if whole(event["passed_over"]) > 0:
            self.note(f"later changes passed over {event['passed_over']} people")

    def on_abandoned(self, event: Json) -> None:
        cycle = self.latest(event)
        require(not cycle.ended, "the cycle has ended")
        require(event["reason"].strip(), "the reason is blank")
        if event["term"] is None:
            cycle.abandoned, cycle.pool = True, None
            what = f"cycle {event['cycle']}"
        else:
            awaited = self.awaited and self.awaited.term == whole(event["term"])
            require(awaited, "that term was not awaited")
            if cycle.pool:
                cycle.pool.tickets = None
            what = f"an announcement of term {event['term']}"
        self.note(f"{what} was abandoned: {event['reason']!r}")
        self.end_draw("abandoned")
        self.awaited = None

    def on_revealed(self, event: Json) -> None:
        cycle = self.latest(event)
        require(cycle.owes_secret, "it is too early or repeated")
        term, secret_hash = cycle.secrets.pop(0)
        named = whole(event["term"]) if "term" in event else None
        require(named == term, "it is not the oldest secret")
        digest = sha256(b"allot secret\x00" + unhex(event["secret"]))
        require(digest == secret_hash, "it is not the committed secret")

    def on_invited(self, event: Json) -> None:
        term = self.released_term(event)
        require(term.ends is None or self.time < term.ends, "the term is over")
        require(not term.wave_open, "a wave is open")
        require(whole(event["wave"]) == term.waves + 1, "not the next wave")
        if term.waves == 0:
            term.vacant = term.seats
        require(term.vacant > 0, "no seat is vacant")
        per_seat = whole(event["per_seat"])
        largest = whole(term.bounds.get("largest_wave", per_seat))
        require(per_seat <= largest, "it is larger than the settings allow")
        term.opened = self.time
        term.waves += 1
        term.wave_open = True
        term.letters += whole(event["letters"])
        if keys := keys_of(witnesses_of(self.settings)):
            self.watchers[len(self.times)] = {name_of(key) for key in keys}
            self.waves[event["cycle"], event["term"], term.waves] = [len(self.times)]

    def on_replied(self, event: Json) -> None:
        require(self.released_term(event).waves > 0, "the term has had no wave")

    def on_closed(self, event: Json) -> None:
        term = self.released_term(event)
        require(term.wave_open and whole(event["wave"]) == term.waves, "it is not open")
        require(0 <= whole(event["vacant"]) <= term.vacant, "more seats are vacant")
        term.vacant, term.wave_open = event["vacant"], False
        wave = self.waves.get((event["cycle"], event["term"], term.waves), [])
        wave.append(len(self.times))

        silent = event.get("counts", {}).get("silent")
        if silent != 0 and "reply_period" in term.bounds:
            due = period_end(term.bounds["reply_period"], term.opened)
            require(self.time >= due, "its reply period had not run out")
        if whole(silent or 0) >= 3 and self.time - term.opened < 5 * DAY:
            self.note(f"a wave was closed within five days, with {silent} silent")

    def on_substituted(self, event: Json) -> None:
        term = self.released_term(event)
        require(term.ends is None or self.time < term.ends, "the term is over")
        most = min(term.vacant + 1, term.seats)
        require(0 <= whole(event["vacant"]) <= most, "too many seats are vacant")
        term.vacant = event["vacant"]
        term.substitutions += 1

    def on_corrected(self, event: Json) -> None:
        term = self.released_term(event)
        require(term.ends is None or self.time < term.ends, "the term is over")
        filled = term.vacant - whole(event["vacant"])
        require(0 <= filled <= term.vacant, "more seats are vacant")
        if event["correction"] == "substitution":
            term.undone += 1
            most = min(term.substitutions, term.seats)
            require(term.undone <= most, "too many substitutions are undone")
        else:
            counts = exactly(event["correction"], "replies")["replies"]
            correct_replies(term, exactly(counts, "recorded late restored"), filled)
        term.vacant = event["vacant"]

    def corrections(self) -> Iterator[str]:
        for cycle_number, cycle in enumerate(self.cycles, 1):
            for number, term in enumerate(cycle.terms, 1):
                if term.late or term.restored or term.undone:
                    yield (
                        f"term {number} of cycle {cycle_number} has corrections: "
                        f"late acceptances {term.late}, "
                        f"reserves restored {term.restored}, "
                        f"seats filled by those {term.seats_filled}, "
                        f"substitutions undone {term.undone}"
                    )

    def on_restored(self, event: Json) -> None:
        if event["fork"] is not None:
            self.note(f"the log may have forked: {event['fork']!r}")
            return
        size, root = event["checkpoint"]
        reached = self.tree.extends(whole(size), unhex(root))
        require(reached, "the backup does not reach its checkpoint")

    def on_published(self, event: Json) -> None:
        require(isinstance(event["public"], bool), "expected true or false")

    def on_redated(self, event: Json) -> None:
        wrong = whole(event["from"])
        require(wrong == self.time_before, "`from` is not the last entry's time")
        require(self.time < wrong, "it does not go back")
        require(self.time >= self.entered_round_time, "it precedes an entered round")
        require(event["reason"].strip(), "the reason is blank")
        if self.awaited and self.awaited.due is not None and self.awaited.due <= wrong:
            self.awaited.was_out = True
        for term in (term for cycle in self.cycles for term in cycle.terms):
            term.opened = min(term.opened, self.time)
        self.note(f"the date was set back from {wrong}: {event['reason']!r}")

    def on_witnessed(self, event: Json) -> None:
        size, lines = whole(event["size"]), event["cosignatures"]
        require(0 < size <= len(self.times), "it covers no earlier entry")
        require(isinstance(lines, list) and lines, "it has no cosignature")
        keys = keys_of(witnesses_of(self.settings))
        found = [one for line in lines for one in self.cosigned(line, size, keys)]
        signers = {name_of(one.key) for one in found}
        require(len(signers) == len(lines), "a witness is repeated or not named")
        self.sightings += found
        self.cosignatures += [(line, size) for line in lines]
        for one in found:
            self.compare_clock(one, "ahead of", self.times[size - 1] - one.time)
            self.compare_clock(one, "behind", one.time - self.time)

    def cosigned(self, line: str, size: int, keys: list[str]) -> Iterator[Sighting]:
        """Checks a signature line, if it claims to be by one of these witnesses."""
        dash, signer, encoded = line.split(" ")
        require(dash == "\u2014", "a signature line does not begin with a dash")
        signature = unbase64(encoded)
        for key in keys:
            name, hint, public = open_key(key, b"\x04")
            if (signer, signature[:4]) != (name, hint):
                continue
            time = int.from_bytes(signature[4:12], "big", signed=True)
            require(time > 0, "a cosignature has no time")
            root = base64.b64encode(self.tree.roots[size]).decode()
            text = f"cosignature/v1\ntime {time}\n{self.origin}\n{size}\n{root}\n"
            try:
                public.verify(signature[12:], text.encode())
            except InvalidSignature:
                raise Failure(f"the cosignature of {name!r} is wrong") from None
            yield Sighting(key, size, time)

    def compare_clock(self, sighting: Sighting, how: str, seconds: int) -> None:
        name = name_of(sighting.key)
        if seconds > CLOCK_SLACK and (name, how) not in self.clocks_noted:
            self.clocks_noted.add((name, how))
            self.notes.append(f"the log ran {seconds} s {how} the clock of {name!r}")

    def time_waves(self, sightings: list[Sighting], quorum: int) -> None:
        for (cycle, term, wave), indices in self.waves.items():
            names = self.watchers[indices[0]]
            of_the_time = [one for one in sightings if name_of(one.key) in names]
            opened = first_sightings(of_the_time, indices[0])
            closed = first_sightings(sightings, indices[-1])
            if len(indices) == 2 and min(len(opened), len(closed)) >= quorum:
                logged = self.times[indices[1]] - self.times[indices[0]]
                seen_open = max(closed[quorum - 1] - opened[quorum - 1], 0)
                if logged - seen_open > max(seen_open, WAVE_SLACK):
                    self.shorter_waves[cycle, term, wave] = (
                        f"wave {wave} of term {term} of cycle {cycle} was open for "
                        f"{logged} s by the log, but {seen_open} s by the witnesses"
                    )

    def take_cosignatures(self, note: str, size: int) -> None:
        """Those of a checkpoint that is known to fit the log."""
        self.cosignatures += [(line, size) for line in note.split("\n")[4:-1]]

    def judge_draws(self, keys: list[str], quorum: int | None) -> Iterator[str]:
        """By the reader's own witnesses. Keys of one name are one witness."""
        keys = sorted(set(keys))
        secrets = {point_of(key) for key in keys}
        require(len(secrets) == len(keys), "one key is given under two names")
        witnesses = len({name_of(key) for key in keys})
        quorum = witnesses // 2 + 1 if quorum is None else quorum
        require(0 < quorum <= witnesses, "the quorum does not fit the witnesses")

        trusted = [
            one
            for line, size in self.cosignatures
            for one in self.cosigned(line, size, keys)
        ]
        for one in trusted:
            self.compare_clock(one, "ahead of", self.times[one.size - 1] - one.time)
        self.time_waves(trusted, quorum)
        for draw in self.draws:
            result = timing(draw, trusted, quorum)
            yield f"  - entry {draw.index}, {draw.name}, {draw.state}: {result}"


# ---- The whole check


def check_bundle(file: BinaryIO) -> tuple[Order, str]:
    """Gives the final state and the key that signs the bundle."""
    with step("the first line"):
        header = HEADER.fullmatch(read_line(file).decode())
        if header is None:
            raise Failure("it is not that of an allot bundle of version 1")
        require(header[1] == "public", "an auditor's bundle takes `allot verify`")
    with step("entry 0"):
        line = read_line(file)
        key = json.loads(line)["event"]["created"]["key"]
    with step("the checkpoint"):
        note = header[2].replace("\\n", "\n")
        size, root = open_checkpoint(note, key)
        require(size > 0, "it covers no entry")
    order = Order()
    for index in range(size):
        with step(f"entry {index}"):
            order.take(read_line(file) if index else line)
    with step("the tree"):
        require(file.read(1) == b"", "something follows the last signed entry")
        require(order.tree.extends(size, root), "its root is not the checkpoint's")
    order.take_cosignatures(note, size)
    return order, key


def verify(
    bundle: Path,
    pinned: str | None,
    earlier: list[Path],
    witnesses: list[str],
    quorum: int | None,
    receipt: Path | None,
) -> list[str]:
    with step(str(bundle)), bundle.open("rb") as file:
        order, key = check_bundle(file)
    require(pinned is None or pinned.strip() == key, f"--key: the signer is {key!r}")
    for path in earlier:
        with step(str(path)):
            note = path.read_text(encoding="utf-8")
            size, root = open_checkpoint(note, key)
            require(order.tree.extends(size, root), "the bundle does not extend it")
            order.take_cosignatures(note, size)

    entries = len(order.tree.roots) - 1
    terms = sum(len(cycle.terms) for cycle in order.cycles)
    lines = [
        f"The signature, tree and order hold. Key: {key!r}",
        f"Entries: {entries}. Cycles: {len(order.cycles)}. Released terms: {terms}.",
        "Not checked:",
        "  - drand's BLS signatures (`allot verify` checks them)",
        "  - that logged times and days follow from the schedule (likewise)",
        "  - that the settings are valid (likewise)",
        "  - most signs of steering (likewise)",
        "  - that plans and panels follow from the register (takes an auditor's bundle)",
    ]
    if receipt is not None:
        with step(str(receipt)):
            text = receipt.read_text(encoding="utf-8")
            claim = json.loads(text, object_pairs_hook=unique_keys)
            lines.insert(2, order.records.check(claim))
    if pinned is None:
        lines.append("  - that the key is the council's (give --key)")
    if not earlier:
        lines.append("  - that history was only appended to (give --since)")
    order.time_waves(order.sightings, 1)
    if witnesses or quorum is not None:
        with step("--witness"):
            lines += ["By your witnesses:", *order.judge_draws(witnesses, quorum)]
    elif order.sightings or "witnesses" in order.settings:
        lines.append("  - that the log's witnesses are anybody (give --witness)")
    notes = [*order.notes, *order.corrections(), *order.shorter_waves.values()]
    if notes:
        lines += ["Take note:", *(f"  - {note}" for note in notes)]
    return lines


def show(text: str) -> None:
    """Prints a line without control characters, whatever the terminal's encoding."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    encoding = sys.stdout.encoding
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def main() -> int:
    parser = argparse.ArgumentParser(description="Checks a public allot bundle.")
    parser.add_argument("bundle", type=Path, help="a file from `allot export`")
    parser.add_argument("--key", help="the council's published key")
    parser.add_argument(
        "--since",
        type=Path,
        action="append",
        default=[],
        metavar="CHECKPOINT_FILE",
        help="a checkpoint that was published earlier; may be repeated",
    )
    parser.add_argument(
        "--witness",
        action="append",
        default=[],
        metavar="KEY",
        help="the key of a witness that you trust; may be repeated",
    )
    parser.add_argument("--quorum", type=int, help="default: more than half of them")
    parser.add_argument("--receipt", type=Path, help="from `allot receipt --reply`")
    arguments = parser.parse_args()
    try:
        lines = verify(
            arguments.bundle,
            arguments.key,
            arguments.since,
            arguments.witness,
            arguments.quorum,
            arguments.receipt,
        )
    except Failure as failure:
        show(f"Not verified: {failure}")
        return 1
    for line in lines:
        show(line)
    return 0


if __name__ == "__main__":
    sys.exit(main())
