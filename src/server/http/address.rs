//! The values that a request carries in its address.

use axum::extract::{FromRequestParts, Path, Query};
use axum::response::Response;
use http::request::Parts;

use crate::error::{Code, Error};
use crate::server::access::refusal;

/// Pairs of a name and a value, with their escapes undone.
pub struct UrlParameters {
    pub path: Vec<(String, String)>,
    pub query: Vec<(String, String)>,
}

impl UrlParameters {
    /// Empty if the path names none.
    pub fn assembly(&self) -> &str {
        first_value(&self.path, "assembly").unwrap_or_default()
    }

    pub fn in_query(&self, name: &str) -> Option<&str> {
        first_value(&self.query, name)
    }
}

fn first_value<'a>(pairs: &'a [(String, String)], wanted: &str) -> Option<&'a str> {
    let (_, value) = pairs.iter().find(|(name, _)| name == wanted)?;
    Some(value)
}

impl<S: Send + Sync> FromRequestParts<S> for UrlParameters {
    type Rejection = Response;

    async fn from_request_parts(head: &mut Parts, state: &S) -> Result<Self, Response> {
        let path = Path::from_request_parts(head, state).await;
        let query = Query::try_from_uri(&head.uri);

        let (Ok(Path(path)), Ok(Query(query))) = (path, query) else {
            let error = Error::worded(Code::InvalidArgument, "the address is garbled", "check it");
            return Err(refusal::json(&error));
        };
        Ok(Self { path, query })
    }
}
