//! What the door hands to an operation's function. The fields that lead to other assemblies are
//! private, so a function cannot reach past its caller's scope.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::assemblies::Daemon;
use super::caller::Caller;
use super::hosted::Hosted;
use super::tokens::Tokens;
use super::turn::Turn;
use crate::api::proto::{self, NamesAssembly};
use crate::assembly::settings::Settings;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::Timeline;
use crate::error::Result;
use crate::numbering::Time;
use crate::store::StoredAssembly;
use crate::store::deletion::Deletion;

/// A call about one assembly, which exists and lies within the caller's scope.
pub struct AssemblyCall {
    pub caller: Caller,
    pub hosted: Arc<Hosted>,
}

/// A call about the daemon as a whole.
pub struct DaemonCall {
    pub caller: Caller,
    pub tokens: Arc<Tokens>,
    daemon: Arc<Daemon>,
}

/// The kinds of call. A function chooses one by the type of its first parameter.
pub trait CallFor<R>: Sized + Send + 'static {
    fn for_request(call: DaemonCall, request: &R) -> Result<Self>;
}

impl<R: NamesAssembly> CallFor<R> for AssemblyCall {
    fn for_request(call: DaemonCall, request: &R) -> Result<Self> {
        let hosted = call.assembly(request.assembly())?;
        Ok(Self {
            caller: call.caller,
            hosted,
        })
    }
}

impl<R> CallFor<R> for DaemonCall {
    fn for_request(call: DaemonCall, _: &R) -> Result<Self> {
        Ok(call)
    }
}

impl AssemblyCall {
    /// Waits for the assembly's turn, and acts in the caller's name.
    pub fn change<T>(&self, change: impl FnOnce(&mut Turn<'_>) -> Result<T>) -> Result<T> {
        Turn::take(&self.hosted, self.caller.name(), change)
    }

    pub fn stored(&self) -> &StoredAssembly {
        &self.hosted.stored
    }

    /// The last state that was stored durably. It may wait while a large enrollment is taken in.
    pub fn state(&self) -> Arc<Assembly> {
        self.hosted.stored.state()
    }

    /// The public half of the state. It never waits.
    pub fn timeline(&self) -> Arc<Timeline> {
        self.hosted.stored.timeline()
    }

    pub fn status(&self) -> proto::Status {
        self.hosted.status()
    }
}

impl DaemonCall {
    pub fn new(daemon: Arc<Daemon>, tokens: Arc<Tokens>, caller: Caller) -> Self {
        Self {
            caller,
            tokens,
            daemon,
        }
    }

    pub fn now(&self) -> Time {
        self.daemon.now()
    }

    /// The scope is checked first, so that a refusal never tells whether the assembly exists.
    pub fn assembly(&self, name: &str) -> Result<Arc<Hosted>> {
        let found = self.daemon.find(name);
        let published = found.as_ref().is_ok_and(|hosted| hosted.is_published());
        self.caller.require_assembly(name, published)?;
        found
    }

    /// Those that the caller may see.
    pub fn assemblies(&self) -> Vec<Arc<Hosted>> {
        let mut assemblies = self.daemon.assemblies();
        assemblies.retain(|hosted| {
            let published = hosted.is_published();
            self.caller
                .require_assembly(hosted.name(), published)
                .is_ok()
        });
        assemblies
    }

    /// Those that the caller might see but that could not be opened, each with the cause.
    pub fn unavailable(&self) -> BTreeMap<String, String> {
        let mut unavailable = self.daemon.unavailable();
        unavailable.retain(|name, _| self.caller.require_assembly(name, false).is_ok());
        unavailable
    }

    /// Those that the caller could have seen before they were deleted.
    pub fn deleted(&self) -> Vec<Deletion> {
        let mut deleted = self.daemon.deleted.all();
        deleted.retain(|record| {
            self.caller
                .require_assembly(&record.name, record.published)
                .is_ok()
        });
        deleted
    }

    pub fn create_assembly(&self, settings: Settings) -> Result<Arc<Hosted>> {
        self.caller.require_assembly(&settings.name, false)?;
        self.daemon.create(self.caller.name(), settings)
    }

    /// Only for a token that is not bound to one assembly.
    pub fn whole_daemon(&self) -> Result<Arc<Daemon>> {
        self.caller.require_unscoped()?;
        Ok(self.daemon.clone())
    }
}
