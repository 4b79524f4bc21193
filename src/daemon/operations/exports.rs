//! Files that leave the daemon as streams of bytes: bundles and backups.

use crate::api::access::AUDITOR;
use crate::api::proto::{BackupRequest, BackupResponse, ExportBundleRequest, ExportBundleResponse};
use crate::api::streams::Answers;
use crate::daemon::calls::{AssemblyCall, DaemonCall};
use crate::daemon::work::stream_bytes;
use crate::error::Result;
use crate::verify::bundle;

pub fn export_bundle(
    call: &AssemblyCall,
    request: ExportBundleRequest,
) -> Result<Answers<ExportBundleResponse>> {
    let kind = if request.auditor {
        // The row lets the public in, but this bundle shows unreleased seats.
        call.caller.require(AUDITOR)?;
        bundle::Kind::Auditor
    } else {
        bundle::Kind::Public
    };

    let hosted = call.hosted.clone();
    Ok(stream_bytes(
        |data| ExportBundleResponse { data },
        move |out| hosted.stored.export(kind, out),
    ))
}

pub fn backup(call: &DaemonCall, _: BackupRequest) -> Result<Answers<BackupResponse>> {
    let daemon = call.whole_daemon()?;
    Ok(stream_bytes(
        |data| BackupResponse { data },
        move |out| daemon.backup(out),
    ))
}
