//! Takes any bytes as the body and as the query of every JSON route, with no daemon behind it.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use axum::body::Body;
use axum::extract::Request;
use http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use prost::Message;
use serde::de::DeserializeOwned;
use tokio_stream::StreamExt;

use super::body::{JSON, JsonBody};
use super::decode::Decoder;
use super::reader::read;
use crate::api::operations::{ApiRequest, with_operations};
use crate::api::route::JsonRoute;
use crate::api::streams::{JSON_LINES, Upload};
use crate::api::{proto, settings};
use crate::error::Result;
use crate::server::http::address::UrlParameters;

/// Gives the number of routes that took the bytes. Any refusal is fine: the fuzzer looks for panics.
pub fn decode_anything(bytes: &[u8]) -> usize {
    macro_rules! decode_each {
        ($($service:ident.$rpc:ident { request: $request:ty, $($rest:tt)* })*) => {
            [$(routes_that_take::<$request>(bytes)),*]
        };
    }

    // Settings are the one message with a parser of its own behind it.
    if let Ok(fields) = serde_json::from_slice(bytes)
        && let Ok(request) = read::<proto::CreateAssemblyRequest>(&fields)
    {
        drop(settings::from_wire(request.settings));
    }
    with_operations!(decode_each).into_iter().sum()
}

fn routes_that_take<R: ApiRequest + Decode>(bytes: &[u8]) -> usize {
    let text = String::from_utf8_lossy(bytes);
    let pairs = text.split('&').filter_map(|pair| pair.split_once('='));
    let query = Vec::from_iter(pairs.map(|(name, value)| (name.into(), value.into())));

    let takes = |route: &JsonRoute| -> Option<()> {
        let mut address = UrlParameters {
            path: vec![("assembly".into(), "town".into())],
            query: Vec::new(),
        };
        address.path.retain(|_| route.path.contains("{assembly}"));
        if !route.verb.has_body() {
            address.query.clone_from(&query);
        }

        let request = Request::builder()
            .header(CONTENT_TYPE, R::MEDIA_TYPE)
            .header(CONTENT_LENGTH, bytes.len())
            .body(Body::from(bytes.to_vec()));
        let body = JsonBody::of(request.ok()?, route.verb, true).ok()?;

        // The body is in memory, so nothing waits.
        let decoding = pin!(R::decode(Decoder::new(route, &address).ok()?, body));
        match decoding.poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(result) => result.ok(),
            Poll::Pending => None,
        }
    };
    R::OPERATION.json.iter().filter_map(takes).count()
}

trait Decode {
    const MEDIA_TYPE: &str;

    async fn decode(decoder: Decoder<'_>, body: JsonBody) -> Result<()>;
}

impl<M: Message + DeserializeOwned> Decode for M {
    const MEDIA_TYPE: &str = JSON;

    async fn decode(decoder: Decoder<'_>, body: JsonBody) -> Result<()> {
        decoder.only_message::<M>(body).await.map(drop)
    }
}

impl<M: Message + DeserializeOwned> Decode for Upload<M> {
    const MEDIA_TYPE: &str = JSON_LINES;

    async fn decode(decoder: Decoder<'_>, body: JsonBody) -> Result<()> {
        let mut messages = pin!(decoder.messages::<M>(body).await?);
        while messages.next().await.transpose()?.is_some() {}
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::decode_anything;

    #[test]
    fn every_seed_gets_through_a_route_that_garbage_does_not() {
        let without_bodies = decode_anything(b"{");

        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/fuzz/seeds/request");
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let routes = decode_anything(&fs::read(&path).unwrap());
            assert!(routes > without_bodies, "{}", path.display());
        }
    }
}
