//! A bare client for gRPC and HTTP.
//!
//! It can call what only the descriptors know, and be slow or break off on purpose.

use std::future::poll_fn;
use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::time::Duration;

use axum::BoxError;
use axum::body::{Body, HttpBody, to_bytes};
use http::request::Builder;
use http::{HeaderMap, Method, Request, Response};
use hyper::body::Incoming;
use hyper::client::conn::{http1, http2};
use hyper_util::rt::{TokioExecutor, TokioIo};
use prost::Message;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::mpsc;
use tokio::time::{sleep, timeout};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Status};

/// How long a test waits for anything. It only keeps a failing test from hanging.
pub const PATIENCE: Duration = Duration::from_secs(60);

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

        let (sender, connection) = http2::Builder::new(TokioExecutor::new())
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
                sleep(Duration::from_millis(20)).await;
            }
        })
        .await;
    }

    /// Sends a request, and returns once the answer has begun.
    pub async fn open(&self, request: Builder, body: impl Into<Body>) -> Result<Call, Status> {
        let request = request.body(body.into()).unwrap();
        let response = in_time(self.0.clone().send_request(request))
            .await
            .map_err(|error| Status::unknown(format!("the connection failed: {error}")))?;

        match Status::from_header_map(response.headers()) {
            Some(status) if status.code() != Code::Ok => Err(status),
            _ => Ok(Call {
                response,
                buffer: Vec::new(),
            }),
        }
    }

    /// Waits for the answer to begin, even for longer than [`PATIENCE`].
    pub async fn send_patiently(&self, request: Request<Body>) {
        self.0.clone().send_request(request).await.unwrap();
    }

    /// Sends one message, and returns once the answer has begun.
    pub async fn stream(
        &self,
        method: &str,
        token: Option<&str>,
        message: &impl Message,
    ) -> Result<Call, Status> {
        let body = framed(&message.encode_to_vec());
        self.open(rpc_request(method, token), body).await
    }

    /// Sends one message, and expects one in answer.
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
        match self.stream(method, token, message).await {
            Ok(call) => code(call.all().await),
            Err(status) => status.code(),
        }
    }
}

pub fn code<T>(result: Result<T, Status>) -> Code {
    match result {
        Ok(_) => Code::Ok,
        Err(status) => status.code(),
    }
}

/// A gRPC call whose answer has begun.
pub struct Call {
    response: Response<Incoming>,
    buffer: Vec<u8>,
}

impl Call {
    /// The next message, or `None` after an `OK`.
    pub async fn next(&mut self) -> Result<Option<Vec<u8>>, Status> {
        loop {
            if let Some((message, rest)) = unframed(&self.buffer) {
                let message = message.to_vec();
                self.buffer = rest.to_vec();
                return Ok(Some(message));
            }

            let mut body = Pin::new(self.response.body_mut());
            let frame = in_time(poll_fn(|context| body.as_mut().poll_frame(context))).await;
            let Some(Ok(frame)) = frame else {
                return Err(Status::unknown("the answer broke off"));
            };

            if let Some(data) = frame.data_ref() {
                self.buffer.extend_from_slice(data);
            }
            match frame.trailers_ref().and_then(Status::from_header_map) {
                Some(status) if status.code() == Code::Ok => return Ok(None),
                Some(status) => return Err(status),
                None => {}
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

/// A message as it travels in a gRPC body: a byte that says "not compressed", then its length.
pub fn framed(message: &[u8]) -> Vec<u8> {
    let length = u32::try_from(message.len()).unwrap();
    [&[0], &length.to_be_bytes()[..], message].concat()
}

/// The first message of a gRPC body and what follows it, if the message is whole.
pub fn unframed(body: &[u8]) -> Option<(&[u8], &[u8])> {
    let (&[_, length @ ..], rest) = body.split_first_chunk::<5>()?;
    rest.split_at_checked(usize::try_from(u32::from_be_bytes(length)).unwrap())
}

/// Feeds a request's body by hand. Dropping it ends the body.
pub struct Feed(mpsc::Sender<io::Result<Vec<u8>>>);

impl Feed {
    pub async fn send(&self, message: &impl Message) {
        let bytes = framed(&message.encode_to_vec());
        self.0.send(Ok(bytes)).await.unwrap();
    }
}

pub fn fed_body() -> (Feed, Body) {
    let (sender, receiver) = mpsc::channel(4);
    let body = Body::from_stream(ReceiverStream::new(receiver));
    (Feed(sender), body)
}

/// A body that does not announce its length, as a gRPC client's does not.
pub fn unsized_body(bytes: Vec<u8>) -> Body {
    Body::from_stream(tokio_stream::once(io::Result::Ok(bytes)))
}

pub fn request(method: Method, path: &str, token: Option<&str>) -> Builder {
    let request = Request::builder()
        .method(method)
        .uri(path)
        .header("host", "allot.test");
    match token {
        Some(token) => request.header("authorization", format!("Bearer {token}")),
        None => request,
    }
}

/// `method` is as in "DrawService/Commit", or a whole path.
pub fn rpc_request(method: &str, token: Option<&str>) -> Builder {
    let uri = if method.starts_with('/') {
        format!("http://allot.test{method}")
    } else {
        format!("http://allot.test/allot.v1.{method}")
    };
    request(Method::POST, &uri, token)
        .header("content-type", "application/grpc")
        .header("te", "trailers")
}

/// The request that the sign-in page's form sends.
pub fn sign_in_request() -> Builder {
    request(Method::POST, "/sign-in", None)
        .header("content-type", "application/x-www-form-urlencoded")
}

/// An answer by HTTP/1.1.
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

pub async fn fetch(address: SocketAddr, request: Builder, body: impl Into<Body>) -> Page {
    try_fetch(address, request, body.into()).await.unwrap()
}

/// One request by HTTP/1.1, on a connection of its own.
pub async fn try_fetch(
    address: SocketAddr,
    request: Builder,
    body: Body,
) -> Result<Page, BoxError> {
    let stream = TcpStream::connect(address).await?;
    let (mut sender, connection) = http1::handshake(TokioIo::new(stream)).await?;
    tokio::spawn(connection);

    let response = in_time(sender.send_request(request.body(body)?)).await?;
    let (head, body) = response.into_parts();
    let bytes = in_time(to_bytes(Body::new(body), usize::MAX)).await?;

    Ok(Page {
        status: head.status.as_u16(),
        headers: head.headers,
        bytes: bytes.to_vec(),
    })
}

/// Openings for [`dribble`].
pub const SILENCE: &[u8] = b"";
pub const UNFINISHED_HEADERS: &[u8] = b"GET /healthz HTTP/1.1\r\nhost: allot.test\r\nx-slow: ";
pub const UNFINISHED_FORM: &[u8] = b"POST /sign-in HTTP/1.1\r\nhost: allot.test\r\n\
    content-length: 9000\r\ncontent-type: application/x-www-form-urlencoded\r\n\r\ntoken=";

/// Sends `opening`, then a byte after each pause until the daemon answers or hangs up. Gives the
/// start of the answer. After [`SILENCE`] it sends nothing at all.
pub async fn dribble(mut stream: TcpStream, opening: &[u8], pause: Duration) -> String {
    stream.write_all(opening).await.unwrap();

    let mut answer = [0; 100];
    loop {
        tokio::select! {
            read = stream.read(&mut answer) => {
                let length = read.unwrap_or(0);
                return String::from_utf8_lossy(&answer[..length]).into();
            }
            () = sleep(pause), if opening != SILENCE => {
                // If the daemon has hung up, the next read says so.
                let _ = stream.write_all(b"x").await;
            }
        }
    }
}

/// Fails a test that would otherwise hang.
pub async fn in_time<T>(work: impl Future<Output = T>) -> T {
    timeout(PATIENCE, work)
        .await
        .expect("nothing happened for a minute")
}
