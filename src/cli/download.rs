//! Saves what the daemon streams: bundles and backups.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::pin::pin;

use tempfile::NamedTempFile;
use tokio_stream::{Stream, StreamExt};

use super::client::Client;
use super::progress::Bar;
use crate::api::proto::ExportBundleRequest;
use crate::convert::Convert;
use crate::error::{Error, Result};
use crate::files::output::Screened;
use crate::store::durable;

/// Saves a stream so that the file is whole or absent, and an older one survives a failure. `-` is
/// standard output. Gives the number of bytes.
pub async fn save(
    path: &Path,
    pieces: impl Stream<Item = Result<Vec<u8>, tonic::Status>>,
) -> Result<u64> {
    let failed = |error| write_failed(path, &error);

    if path == Path::new("-") {
        return copy(pieces, &mut Screened::new(io::stdout()), path).await;
    }
    // A device or a pipe cannot be replaced, only written to.
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        let device = File::options().write(true).open(path).map_err(failed)?;
        return copy(pieces, &mut Screened::new(device), path).await;
    }

    let folder = path.parent().unwrap_or(Path::new("."));
    let mut draft = NamedTempFile::new_in(folder).map_err(failed)?;
    let bytes = copy(pieces, &mut draft, path).await?;
    put_in_place(draft, path).map_err(failed)?;
    Ok(bytes)
}

/// Gives the number of bytes.
pub async fn save_bundle(
    client: &Client,
    request: ExportBundleRequest,
    path: &Path,
) -> Result<u64> {
    let pieces = client.audit().export_bundle(request).await?.into_inner();
    save(path, pieces.map(|piece| Ok(piece?.data))).await
}

async fn copy(
    pieces: impl Stream<Item = Result<Vec<u8>, tonic::Status>>,
    out: &mut impl Write,
    path: &Path,
) -> Result<u64> {
    let failed = |error| write_failed(path, &error);
    let bar = Bar::of_bytes();
    let mut pieces = pin!(pieces);
    let mut bytes = 0;

    while let Some(piece) = pieces.next().await.transpose()? {
        out.write_all(&piece).map_err(failed)?;
        bytes += piece.len().to_u64();
        bar.set(bytes);
    }

    out.flush().map_err(failed)?;
    Ok(bytes)
}

fn put_in_place(draft: NamedTempFile, path: &Path) -> io::Result<()> {
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    durable::sync_parent(path)
}

/// Gives only the kind of error, since its text may name the temporary file.
fn write_failed(path: &Path, error: &io::Error) -> Error {
    Error::file("write", path, error.kind())
}
