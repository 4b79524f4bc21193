#!/usr/bin/env python3
"""Runs one whole term of an invented assembly against an allot daemon, over gRPC.

    pip install grpcio grpcio-tools
    ALLOT_TOKEN=... python3 examples/run_term.py --server http://127.0.0.1:7464

The token must be a clerk's or an admin's. The stubs are generated from proto/ at each start; a real
project would run grpc_tools.protoc once, in its build.
"""

from __future__ import annotations

import argparse
import importlib
import os
import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import grpc  # type: ignore[import-untyped]
from grpc_tools import protoc  # type: ignore[import-untyped]

PROTO = Path(__file__).resolve().parent.parent / "proto"
PEOPLE = 3000
BATCH = 500  # A message must stay under 4 MiB.
ACCEPTANCE = 0.1


class Api:
    """The generated messages, and a stub for each service."""

    def __init__(self, channel: grpc.Channel, token: str) -> None:
        with tempfile.TemporaryDirectory() as folder:
            files = sorted(str(file) for file in PROTO.glob("allot/v1/*.proto"))
            outputs = [f"--python_out={folder}", f"--grpc_python_out={folder}"]
            if protoc.main(["protoc", f"-I{PROTO}", *outputs, *files]) != 0:
                sys.exit(f"cannot generate stubs from {PROTO}")
            sys.path.insert(0, folder)
            self.settings = generated("settings_pb2")
            self.enrollment = generated("enrollment_pb2")
            self.draw = generated("draw_pb2")
            self.audit = generated("audit_pb2")
            self.enrolling = generated("enrollment_pb2_grpc").EnrollmentServiceStub(
                channel
            )
            self.drawing = generated("draw_pb2_grpc").DrawServiceStub(channel)
            self.auditing = generated("audit_pb2_grpc").AuditServiceStub(channel)
        self.metadata = [("authorization", f"Bearer {token}")]

    def call(self, method: Any, request: Any) -> Any:
        return method(request, metadata=self.metadata, timeout=300)


def generated(module: str) -> Any:
    return importlib.import_module(f"allot.v1.{module}")


def connect(server: str, ca_file: Path | None) -> grpc.Channel:
    url = urlsplit(server)
    if url.scheme == "http":
        return grpc.insecure_channel(url.netloc)
    roots = ca_file.read_bytes() if ca_file else None
    return grpc.secure_channel(url.netloc, grpc.ssl_channel_credentials(roots))


def create(api: Api, name: str) -> None:
    pb = api.settings
    features = [
        pb.Feature(column="sex", kind=pb.FEATURE_KIND_CATEGORY),
        pb.Feature(column="district", kind=pb.FEATURE_KIND_CATEGORY),
        pb.Feature(column="age", kind=pb.FEATURE_KIND_NUMBER, bands=[30, 45, 60]),
    ]
    settings = pb.Settings(
        name=name, id_column="id", panel_sizes=[12] * 4, features=features
    )
    api.call(
        api.enrolling.CreateAssembly,
        api.enrollment.CreateAssemblyRequest(settings=settings),
    )


def register(api: Api, name: str, dice: random.Random) -> Iterator[Any]:
    """The stream for Enroll. `expected_rows` makes the daemon refuse one that ends early."""
    pb = api.enrollment
    yield pb.EnrollRequest(assembly=name, expected_rows=PEOPLE)
    for start in range(0, PEOPLE, BATCH):
        people = [
            pb.Person(
                id=f"{number:06}",
                fields={
                    "sex": dice.choice(["female", "male"]),
                    "district": dice.choice(["centre", "centre", "harbour", "hills"]),
                    "age": str(dice.randint(16, 90)),
                },
            )
            for number in range(start, min(start + BATCH, PEOPLE))
        ]
        yield pb.EnrollRequest(people=people)


def invitations(api: Api, name: str, wave: int) -> Iterator[Any]:
    request = api.draw.ListInvitationsRequest(assembly=name, term=1, wave=wave)
    while True:
        page = api.call(api.drawing.ListInvitations, request)
        yield from page.invitations
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token


def fill_seats(api: Api, name: str, dice: random.Random) -> Any:
    """Sends waves of letters until no seat is vacant, and returns the panel."""
    pb, term = api.draw, {"assembly": name, "term": 1}
    while True:
        wave = api.call(
            api.drawing.OpenWave, pb.OpenWaveRequest(**term, acceptance_rate=ACCEPTANCE)
        )
        replies = [
            pb.PersonReply(
                id=letter.member.id,
                reply=pb.REPLY_ACCEPTED
                if dice.random() < ACCEPTANCE
                else pb.REPLY_DECLINED,
            )
            for letter in invitations(api, name, wave.wave)
        ]
        api.call(
            api.drawing.RecordReplies, pb.RecordRepliesRequest(**term, replies=replies)
        )
        closed = api.call(api.drawing.CloseWave, pb.CloseWaveRequest(**term))
        print(
            f"wave {wave.wave}: {wave.letters} letters, {closed.vacant_seats} seats still vacant"
        )
        if closed.vacant_seats == 0:
            return closed.panel


def run_term(api: Api, name: str, bundle: Path | None) -> None:
    dice = random.Random(1)  # Invents people and replies. It has no part in the draw.
    create(api, name)
    print(
        f"enrolled {api.call(api.enrolling.Enroll, register(api, name, dice)).people} people"
    )

    api.call(api.drawing.Commit, api.draw.CommitRequest(assembly=name))
    released = api.call(
        api.drawing.ReleaseTerm, api.draw.ReleaseTermRequest(assembly=name, term=1)
    )
    print(f"drew {len(released.panel.drawn)} people for term 1")

    panel = fill_seats(api, name, dice)
    for member in panel.seated:
        facts = ", ".join(
            member.fields[column] for column in ("sex", "age", "district")
        )
        print(f"seat {member.seat:2}: {member.id} ({facts})")

    report = api.call(
        api.auditing.GetReport, api.audit.GetReportRequest(assembly=name)
    ).report
    panels = [body for body in report.bodies if body.kind == api.audit.BODY_KIND_PANEL]
    print(
        f"the seated panel is {max(panels, key=lambda body: body.seated).seats_off:.2f} seats off"
    )

    if bundle:
        pieces = api.call(
            api.auditing.ExportBundle, api.audit.ExportBundleRequest(assembly=name)
        )
        bundle.write_bytes(b"".join(piece.data for piece in pieces))
        print(f"check it with: allot verify {bundle}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Run one term of an invented assembly."
    )
    parser.add_argument(
        "--server", default=os.environ.get("ALLOT_SERVER", "http://127.0.0.1:7464")
    )
    parser.add_argument(
        "--token-file", type=Path, help="default: the variable ALLOT_TOKEN"
    )
    parser.add_argument(
        "--ca-file", type=Path, help="the authority behind an https daemon"
    )
    parser.add_argument(
        "--name", default="python-example", help="of the assembly to create"
    )
    parser.add_argument("--bundle", type=Path, help="where to save the public bundle")
    args = parser.parse_args()
    token = (
        args.token_file.read_text()
        if args.token_file
        else os.environ.get("ALLOT_TOKEN")
    )
    if not token:
        parser.error("pass --token-file or set ALLOT_TOKEN")
    with connect(args.server, args.ca_file) as channel:
        try:
            run_term(Api(channel, token.strip()), args.name, args.bundle)
        except grpc.RpcError as error:
            sys.exit(f"{error.code().name}: {error.details()}")


if __name__ == "__main__":
    main()
