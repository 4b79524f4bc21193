//! One function for each row of the table in `api/operations.rs`, in files by topic.
//!
//! A function takes the call and the request, and gives the response. By the time it runs, the
//! door has checked the caller's role. If it takes an `AssemblyCall`, the door has also found the
//! assembly that the request names, and checked the caller's scope.

mod assemblies;
mod cycles;
mod dates;
mod enroll;
mod exports;
mod former_members;
mod invitations;
mod log;
mod mailings;
mod paging;
mod panels;
mod people;
mod pools;
mod receipts;
mod registrations;
mod renamings;
mod replies;
mod reports;
mod requested;
mod retention;
mod scrub;
mod substitutes;
mod tokens;

// The table names a function without its file.
use self::{
    assemblies::*, cycles::*, dates::*, enroll::*, exports::*, former_members::*, invitations::*,
    log::*, mailings::*, panels::*, people::*, pools::*, receipts::*, registrations::*,
    renamings::*, replies::*, reports::*, retention::*, scrub::*, substitutes::*, tokens::*,
};
use super::calls::{CallFor, DaemonCall};
use crate::api::operations::{ApiRequest, with_operations};
use crate::api::proto;
use crate::api::streams::Upload;
use crate::error::Result;

/// A request that one of these functions serves.
pub trait Served: ApiRequest {
    /// Checks the caller's scope, and gives the work that is then left to do. Only the door can
    /// call it, since nobody outside `daemon` can make a `DaemonCall`.
    fn into_work(self, call: DaemonCall) -> Result<Work<Self::Response>>;
}

type Work<T> = Box<dyn FnOnce() -> Result<T> + Send>;

fn work_for<C: CallFor<R>, R: ApiRequest>(
    function: fn(&C, R) -> Result<R::Response>,
    call: DaemonCall,
    request: R,
) -> Result<Work<R::Response>> {
    let call = C::for_request(call, &request)?;
    Ok(Box::new(move || function(&call, request)))
}

macro_rules! link_functions {
    ($($service:ident.$rpc:ident {
        request: $request:ty,
        response: $response:ty,
        function: $function:ident,
        $($rest:tt)*
    })*) => {
        $(impl Served for $request {
            fn into_work(self, call: DaemonCall) -> Result<Work<Self::Response>> {
                work_for($function, call, self)
            }
        })*
    };
}

with_operations!(link_functions);
