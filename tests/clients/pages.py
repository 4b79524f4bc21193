"""Reads the large answers of tests/cli/port/stock_clients.rs with grpcio at its defaults."""

import os
import sys
from pathlib import Path
from urllib.parse import urlsplit

import grpc

sys.path.append(str(Path(__file__).resolve().parents[2] / "proto"))
audit, audit_grpc = grpc.protos_and_services("allot/v1/audit.proto")
draw, draw_grpc = grpc.protos_and_services("allot/v1/draw.proto")

PAGE_SIZE = 100_000
AUTH = [("authorization", f"Bearer {os.environ['ALLOT_TOKEN']}")]
channel = grpc.insecure_channel(urlsplit(os.environ["ALLOT_SERVER"]).netloc)
auditing = audit_grpc.AuditServiceStub(channel)
drawing = draw_grpc.DrawServiceStub(channel)


def assert_too_large(method, request):
    try:
        method(request, metadata=AUTH)
    except grpc.RpcError as error:
        assert error.code() == grpc.StatusCode.RESOURCE_EXHAUSTED, error
    else:
        sys.exit("the whole answer is too small to need pages")


def count_bodies():
    request = audit.GetReportRequest(assembly="long")
    assert_too_large(auditing.GetReport, request)

    request.page_size = PAGE_SIZE
    bodies = 0
    while True:
        page = auditing.GetReport(request, metadata=AUTH)
        bodies += len(page.report.bodies)
        if not page.next_page_token:
            return bodies
        request.page_token = page.next_page_token


def count_seats():
    release = draw.ReleaseTermRequest(assembly="wide", term=1)
    assert_too_large(drawing.ReleaseTerm, release)

    release.page_size = PAGE_SIZE
    panel = drawing.ReleaseTerm(release, metadata=AUTH).panel
    seats = len(panel.drawn)

    request = draw.GetPanelRequest(assembly="wide", term=1, page_size=PAGE_SIZE)
    while panel.next_page_token:
        request.page_token = panel.next_page_token
        gzip = grpc.Compression.Gzip
        panel = drawing.GetPanel(request, metadata=AUTH, compression=gzip).panel
        seats += len(panel.drawn)
    return seats


print(f"{count_bodies()} bodies, {count_seats()} seats")
