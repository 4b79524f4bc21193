//! What any gRPC client may expect: compression, health, and reflection of error details.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use prost::Message;
use tonic::Code;
use tonic_health::pb::HealthCheckResponse;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_reflection::pb::v1::ServerReflectionRequest;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;

use super::site::{Site, proto, settings};
use super::wire::{self, framed, rpc_request};

const HEALTH_CHECK: &str = "/grpc.health.v1.Health/Check";
const REFLECTION: &str = "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo";

/// The padding is in a field that the message does not have, which the daemon skips.
fn gzipped(message: &impl Message, padding: usize) -> Vec<u8> {
    let mut bytes = message.encode_to_vec();
    prost::encoding::string::encode(99, &"x".repeat(padding), &mut bytes);
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(&bytes).unwrap();

    let mut frame = framed(&encoder.finish().unwrap());
    frame[0] = 1;
    frame
}

fn asking_for(symbol: &str) -> ServerReflectionRequest {
    ServerReflectionRequest {
        host: String::new(),
        message_request: Some(MessageRequest::FileContainingSymbol(symbol.into())),
    }
}

#[tokio::test]
async fn gzip_is_taken_and_the_limits_hold_for_what_it_inflates_to() {
    let site = Site::start(&[]);
    site.enrolled(settings("eupen")).await;
    site.publish("eupen", true).await;
    let wire = site.wire().await;
    let send = async |method, token, body: Vec<u8>| {
        let request = rpc_request(method, token).header("grpc-encoding", "gzip");
        wire::code(wire.open(request, body).await)
    };

    // An upload's first field is the assembly too.
    let eupen = proto::GetStatusRequest {
        assembly: "eupen".into(),
    };
    for (method, token, limit) in [
        ("DrawService/GetStatus", site.admin(), 4 << 20),
        ("EnrollmentService/Enroll", site.admin(), 4 << 20),
        ("DrawService/GetStatus", None, 16 << 10),
    ] {
        let within = send(method, token, gzipped(&eupen, limit - 100)).await;
        let beyond = send(method, token, gzipped(&eupen, limit)).await;
        assert_eq!(
            [within, beyond],
            [Code::Ok, Code::ResourceExhausted],
            "{method}"
        );
    }

    assert_eq!(send(HEALTH_CHECK, None, gzipped(&(), 0)).await, Code::Ok);
    let question = gzipped(&asking_for("allot.v1.Status"), 0);
    assert_eq!(send(REFLECTION, site.admin(), question).await, Code::Ok);
}

#[tokio::test]
async fn reflection_describes_the_details_of_errors() {
    let site = Site::start(&[]);
    let wire = site.wire().await;

    for symbol in ["google.rpc.ErrorInfo", "google.rpc.BadRequest"] {
        let code = wire
            .code(REFLECTION, site.admin(), &asking_for(symbol))
            .await;
        assert_eq!(code, Code::Ok, "{symbol}");
    }
}

#[tokio::test]
async fn grpc_health_agrees_with_readyz() {
    let mut site = Site::start(&[]);
    site.enrolled(settings("eupen")).await;
    site.kill();
    std::fs::write(site.data().join("assemblies/eupen/current"), "garbled").unwrap();
    site.restart();

    let wire = site.wire().await;
    let watch = wire.stream("/grpc.health.v1.Health/Watch", None, &());
    let mut watch = watch.await.unwrap();
    let mut expect = async |http_status: u16, status: ServingStatus| {
        let checked: HealthCheckResponse = wire.call(HEALTH_CHECK, None, &()).await.unwrap();
        let watched = watch.next().await.unwrap().unwrap();

        assert_eq!(site.get("/readyz", None).await.status, http_status);
        assert_eq!(checked.status(), status);
        assert_eq!(watched, checked.encode_to_vec());
    };

    expect(503, ServingStatus::NotServing).await;
    site.enrolled(settings("kelmis")).await;
    expect(200, ServingStatus::Serving).await;
}
