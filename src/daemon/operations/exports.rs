//! Files that leave the daemon as streams of bytes: bundles and backups.

use crate::api::operations::AUDITORS_BUNDLE;
use crate::api::proto::{BackupRequest, BackupResponse, ExportBundleRequest, ExportBundleResponse};
use crate::api::streams::Answers;
use crate::daemon::backups;
use crate::daemon::calls::{AssemblyCall, DaemonCall};
use crate::daemon::work::stream_bytes;
use crate::error::Result;
use crate::error::store::BackupRefusal;
use crate::verify::bundle;

pub fn export_bundle(
    call: &AssemblyCall,
    request: ExportBundleRequest,
) -> Result<Answers<ExportBundleResponse>> {
    let kind = if request.auditor {
        call.caller.require(AUDITORS_BUNDLE)?;
        bundle::BundleKind::Auditor
    } else {
        bundle::BundleKind::Public
    };

    let hosted = call.hosted.clone();
    Ok(stream_bytes(
        |data| ExportBundleResponse { data },
        move |out| {
            let checkpoint = |timeline: &_| hosted.cosigned_checkpoint(timeline);
            hosted.stored.export_under(kind, checkpoint, out)
        },
    ))
}

pub fn backup(call: &DaemonCall, request: BackupRequest) -> Result<Answers<BackupResponse>> {
    let daemon = call.whole_daemon()?;
    let tokens = call.tokens.clone();

    Ok(stream_bytes(
        |data| BackupResponse { data },
        move |out| {
            let assemblies = daemon.assemblies();
            let stores = assemblies.iter().map(|hosted| &hosted.stored);
            let unavailable = daemon.unavailable();
            let unopened = unavailable.keys().cloned();

            let missing = backups::write(daemon.dir(), &tokens, stores, unopened, out)?;
            if missing.is_empty() {
                // Only a complete backup looks fresh to the alerts.
                daemon.last_backup.note(daemon.dir(), daemon.now());
                return Ok(());
            }

            // A client that does not look inside can learn only of unavailable assemblies, from
            // ListAssemblies. It would put anything worse in the place of a good backup.
            let is_listed = missing.iter().all(|name| unavailable.contains_key(name));
            if request.accept_incomplete || (is_listed && !assemblies.is_empty()) {
                return Ok(());
            }
            Err(BackupRefusal::Incomplete { missing }.into())
        },
    ))
}
