//! A bare client for gRPC and HTTP. It can call what only the descriptors know, and be slow or break off on purpose.

use std::net::SocketAddr;
use std::pin::Pin;
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use http::request::Builder;
use http::{HeaderMap, Method, Request, Response};
use hyper::body::Incoming;
use hyper::client::conn::{http1, http2};
use hyper_util::rt::{TokioExecutor, TokioIo};
use prost::Message;
use tokio::net::TcpStream;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Status};

/// Fails a test that would otherwise hang.
pub async fn in_time<T>(work: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(60), work)
        .await
        .expect("nothing happened for a minute")
}

/// A message as it travels in a gRPC body.
pub fn framed(message: &[u8]) -> Vec<u8> {
    [
        &[0],
        &u32::try_from(message.len()).unwrap().to_be_bytes()[..],
        message,
    ]
    .concat()
}

/// A request's body that the test feeds by hand. An `Err` breaks it off.
pub fn fed_body() -> (mpsc::Sender<Result<Vec<u8>, std::io::Error>>, Body) {
    let (sender, receiver) = mpsc::channel(4);
    (sender, Body::from_stream(ReceiverStream::new(receiver)))
}

pub fn request(method: Method, path: &str, token: Option<&str>) -> Builder {
    let request = Request::builder()
        .method(method)
        .uri(path)
        .header("host", "allot.test");
    token.into_iter().fold(request, |request, token| {
        request.header("authorization", format!("Bearer {token}"))
    })
}

/// `method` is as in "DrawService/Commit", or a whole path.
pub fn rpc_request(method: &str, token: Option<&str>) -> Builder {
    let package = if method.starts_with('/') {
        ""
    } else {
        "/allot.v1."
    };
    let uri = format!("http://allot.test{package}{method}");
    request(Method::POST, &uri, token)
        .header("content-type", "application/grpc")
        .header("te", "trailers")
}

pub struct Page {
    pub status: u16,
    pub headers: HeaderMap,
    pub bytes: Vec<u8>,
}

impl Page {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into_owned()
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.bytes).unwrap_or_else(|_| panic!("not JSON: {}", self.text()))
    }

    /// Empty if it is absent.
    pub fn header(&self, name: &str) -> &str {
        self.headers
            .get(name)
            .map_or("", |value| value.to_str().unwrap())
    }
}

/// One request by HTTP/1.1, on a connection of its own.
pub async fn try_fetch(
    address: SocketAddr,
    request: Builder,
    body: Body,
) -> Result<Page, axum::BoxError> {
    let (mut sender, connection) =
        http1::handshake(TokioIo::new(TcpStream::connect(address).await?)).await?;
    tokio::spawn(connection);
    let (parts, body) = in_time(sender.send_request(request.body(body)?))
        .await?
        .into_parts();
    let bytes = in_time(axum::body::to_bytes(Body::new(body), usize::MAX))
        .await?
        .to_vec();
    Ok(Page {
        status: parts.status.as_u16(),
        headers: parts.headers,
        bytes,
    })
}

pub async fn fetch(address: SocketAddr, request: Builder, body: impl Into<Body>) -> Page {
    try_fetch(address, request, body.into()).await.unwrap()
}

/// One HTTP/2 connection.
#[derive(Clone)]
pub struct Wire(http2::SendRequest<Body>);

impl Wire {
    pub async fn connect(address: SocketAddr) -> Self {
        Self::with_window(address, 1 << 20).await
    }

    /// The daemon can send `window` bytes of an answer before the test reads any.
    pub async fn with_window(address: SocketAddr, window: u32) -> Self {
        let stream = TcpStream::connect(address).await.unwrap();
        stream.set_nodelay(true).unwrap();
        let mut builder = http2::Builder::new(TokioExecutor::new());
        let (sender, connection) = builder
            .initial_stream_window_size(window)
            .handshake(TokioIo::new(stream))
            .await
            .unwrap();
        tokio::spawn(connection);
        Self(sender)
    }

    /// Waits until the daemon has closed the connection.
    pub async fn closed(&self) {
        in_time(async {
            while !self.0.is_closed() {
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
        })
        .await;
    }

    /// Returns once the answer has begun.
    pub async fn open(&self, request: Builder, body: impl Into<Body>) -> Result<Call, Status> {
        let response = in_time(
            self.0
                .clone()
                .send_request(request.body(body.into()).unwrap()),
        )
        .await;
        let response =
            response.map_err(|error| Status::unknown(format!("the connection failed: {error}")))?;
        match Status::from_header_map(response.headers()) {
            Some(status) if status.code() != Code::Ok => Err(status),
            _ => Ok(Call {
                response,
                buffer: Vec::new(),
            }),
        }
    }

    pub async fn stream(
        &self,
        method: &str,
        token: Option<&str>,
        message: &impl Message,
    ) -> Result<Call, Status> {
        self.open(rpc_request(method, token), framed(&message.encode_to_vec()))
            .await
    }

    pub async fn call<T>(
        &self,
        method: &str,
        token: Option<&str>,
        message: &impl Message,
    ) -> Result<T, Status>
    where
        T: Message + Default,
    {
        let messages = self.stream(method, token, message).await?.all().await?;
        assert_eq!(messages.len(), 1);
        Ok(T::decode(&messages[0][..]).unwrap())
    }

    /// How a call ends, whatever it answers.
    pub async fn code(&self, method: &str, token: Option<&str>, message: &impl Message) -> Code {
        code(async { self.stream(method, token, message).await?.all().await }.await)
    }
}

pub fn code<T>(result: Result<T, Status>) -> Code {
    result.map_or_else(|status| status.code(), |_| Code::Ok)
}

pub struct Call {
    response: Response<Incoming>,
    buffer: Vec<u8>,
}

impl Call {
    /// The next message, or `None` after an `OK`.
    pub async fn next(&mut self) -> Result<Option<Vec<u8>>, Status> {
        loop {
            if let Some(([_, length @ ..], rest)) = self.buffer.split_first_chunk::<5>()
                && let Some(message) = rest
                    .get(..u32::from_be_bytes(*length) as usize)
                    .map(<[u8]>::to_vec)
            {
                self.buffer.drain(..5 + message.len());
                return Ok(Some(message));
            }
            let frame = in_time(std::future::poll_fn(|cx| {
                Pin::new(self.response.body_mut()).poll_frame(cx)
            }))
            .await;
            let frame = frame
                .and_then(Result::ok)
                .ok_or_else(|| Status::unknown("the answer broke off"))?;
            self.buffer
                .extend(frame.data_ref().map(Bytes::as_ref).unwrap_or_default());
            if let Some(status) = frame.trailers_ref().and_then(Status::from_header_map) {
                return if status.code() == Code::Ok {
                    Ok(None)
                } else {
                    Err(status)
                };
            }
        }
    }

    pub async fn all(mut self) -> Result<Vec<Vec<u8>>, Status> {
        let mut messages = Vec::new();
        while let Some(message) = self.next().await? {
            messages.push(message);
        }
        Ok(messages)
    }
}
