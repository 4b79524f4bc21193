//! The gRPC services. Each handler finds its assembly, hands over, and converts the answer.

mod admin;
mod audit;
mod draw;
mod enrollment;
mod seats;

use std::sync::Arc;

pub use admin::Admin;
pub use audit::Audit;
pub use draw::Draw;
pub use enrollment::Enrollment;
use tonic::{Request, Response, Status};

use super::access::Caller;
use crate::daemon::Daemon;
use crate::daemon::hosted::Hosted;
use crate::daemon::work::blocking;
use crate::error::{Code, Error, Result};

type Answer<T> = Result<Response<T>, Status>;

/// A request from somebody who may reach the assembly that it names.
struct Call<R> {
    caller: Caller,
    hosted: Arc<Hosted>,
    request: R,
}

/// Without the gate's word, the caller is nobody.
fn caller<R>(request: &Request<R>) -> Caller {
    request
        .extensions()
        .get()
        .cloned()
        .unwrap_or_else(Caller::anonymous)
}

impl<R: Send + 'static> Call<R> {
    fn admit(daemon: &Daemon, request: Request<R>, name: impl FnOnce(&R) -> &str) -> Result<Self> {
        let caller = caller(&request);
        let hosted = daemon.assembly(&caller, name(request.get_ref()))?;
        Ok(Self {
            caller,
            hosted,
            request: request.into_inner(),
        })
    }

    /// Answers from a blocking thread. The work is given the assembly, the caller's name and the request.
    async fn answer<T: Send + 'static>(
        self,
        work: impl FnOnce(&Hosted, &str, R) -> Result<T> + Send + 'static,
    ) -> Answer<T> {
        Ok(Response::new(
            blocking(move || work(&self.hosted, self.caller.name(), self.request)).await?,
        ))
    }
}

/// A page stays well below the 4 MiB that most clients take.
const PAGE_BYTES: usize = 1 << 20;

/// Takes items from the place that `token` names until a page is full, and gives the next page's token.
fn page<T: prost::Message>(
    token: &str,
    items: usize,
    mut item: impl FnMut(usize) -> Result<T>,
) -> Result<(Vec<T>, String)> {
    let (mut page, mut bytes) = (Vec::new(), 0);
    for at in page_start(token)?..items {
        let next = item(at)?;
        bytes += next.encoded_len();
        if bytes > PAGE_BYTES && !page.is_empty() {
            return Ok((page, at.to_string()));
        }
        page.push(next);
    }
    Ok((page, String::new()))
}

fn page_start(token: &str) -> Result<usize> {
    let invalid = |_| {
        Error::worded(
            Code::InvalidArgument,
            "this page token was not given out here",
            "send the last answer's `next_page_token`, or none",
        )
    };
    if token.is_empty() {
        Ok(0)
    } else {
        token.parse().map_err(invalid)
    }
}
