//! Receives a backup from the daemon, and checks it on its way to the file.

use std::io::{self, BufReader, Cursor, Read, Write};
use std::path::{Path, PathBuf};

use tokio::runtime::Handle;
use tonic::Streaming;

use super::encryption::Recipients;
use crate::api::proto::{BackupRequest, BackupResponse};
use crate::cli::client::Client;
use crate::cli::progress::Bar;
use crate::cli::signals::stop_signal;
use crate::convert::Convert;
use crate::daemon::work::blocking;
use crate::error::{Code, Error, Result};
use crate::store::backup::{self, Contents};

pub struct Received {
    pub contents: Contents,
    /// Before any encryption.
    pub bytes: u64,
    pub is_encrypted: bool,
}

/// Succeeds if a whole backup went to `out`, even one that names something as missing. `shown` is
/// the name of `out` in messages.
pub async fn receive(
    client: &Client,
    out: impl Write + Send + 'static,
    shown: &Path,
    recipients: Recipients,
) -> Result<Received> {
    let stop = stop_signal()?;
    let download = async {
        let request = BackupRequest {
            accept_incomplete: true,
        };
        let pieces = client.admin().backup(request).await?.into_inner();
        let shown = shown.to_owned();
        let mut received = blocking(move || copy(pieces, out, shown, &recipients)).await?;

        // An older daemon has to be asked what it left out.
        if !received.contents.names_what_is_missing {
            let unavailable = client.assemblies().await?.unavailable;
            received.contents.missing.extend(unavailable.into_keys());
        }
        Ok(received)
    };

    // Returning, instead of dying of the signal, lets the caller remove its draft.
    tokio::select! {
        received = download => received,
        () = stop => Err(Error::worded(
            Code::File,
            "the backup was interrupted, and is not whole",
            "take it again",
        )),
    }
}

/// Gives only the kind of error, since its text may name the temporary file.
pub fn write_failed(path: &Path, error: &io::Error) -> Error {
    Error::file("write", path, error.kind())
}

fn copy(
    pieces: Streaming<BackupResponse>,
    mut out: impl Write,
    shown: PathBuf,
    recipients: &Recipients,
) -> Result<Received> {
    let failed = |error| write_failed(&shown, &error);

    let Some(encryptor) = recipients.encryptor()? else {
        let received = Download::check(pieces, &mut out, &shown)?;
        out.flush().map_err(failed)?;
        return Ok(received);
    };

    // After a failure the last chunk is never written, so `age` too sees the file as cut short.
    let mut encrypting = encryptor.wrap_output(out).map_err(failed)?;
    let received = Download::check(pieces, &mut encrypting, &shown)?;
    let mut out = encrypting.finish().map_err(failed)?;
    out.flush().map_err(failed)?;
    Ok(Received {
        is_encrypted: true,
        ..received
    })
}

/// The daemon's stream as something to read. Each piece is also written to `out`.
struct Download<'a> {
    pieces: Streaming<BackupResponse>,
    unread: Cursor<Vec<u8>>,
    out: &'a mut dyn Write,
    shown: &'a Path,
    bytes: u64,
    bar: Bar,
    /// Why reading failed, which an `io::Error` could not carry with its cure.
    failure: Option<Error>,
}

impl<'a> Download<'a> {
    fn check(
        pieces: Streaming<BackupResponse>,
        out: &'a mut dyn Write,
        shown: &'a Path,
    ) -> Result<Received> {
        let mut download = Self {
            pieces,
            unread: Cursor::default(),
            out,
            shown,
            bytes: 0,
            bar: Bar::of_bytes(),
            failure: None,
        };

        let checked = backup::check(BufReader::new(&mut download));
        if let Some(failure) = download.failure {
            return Err(failure);
        }
        Ok(Received {
            contents: checked?,
            bytes: download.bytes,
            is_encrypted: false,
        })
    }

    /// Returns whether there was another piece.
    fn fetch(&mut self) -> Result<bool> {
        let Some(piece) = Handle::current().block_on(self.pieces.message())? else {
            return Ok(false);
        };

        let written = self.out.write_all(&piece.data);
        written.map_err(|error| write_failed(self.shown, &error))?;
        self.bytes += piece.data.len().to_u64();
        self.bar.set(self.bytes);
        self.unread = Cursor::new(piece.data);
        Ok(true)
    }
}

impl Read for Download<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.unread.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }

            match self.fetch() {
                Ok(true) => {}
                Ok(false) => return Ok(0),
                Err(failure) => {
                    self.failure = Some(failure);
                    return Err(io::ErrorKind::Other.into());
                }
            }
        }
    }
}
