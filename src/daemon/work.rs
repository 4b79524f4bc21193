//! Keeps disks and long computations off the async threads.

use std::io::{self, BufWriter, Write};
use std::sync::atomic::{AtomicUsize, Ordering};

use tokio::sync::mpsc;

use crate::api::streams::Answers;
use crate::error::{Error, Result};
use crate::store::undelivered;

/// How many messages of a stream may wait for a slow caller.
pub const QUEUED_ANSWERS: usize = 16;

/// Well below the 4 MiB that most clients take in one message.
const PIECE_BYTES: usize = 256 << 10;

/// The work runs to its end even if the caller gives up, so put a whole change into one call.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(|_| Error::internal("a task broke off"))?
}

/// Gives planning or measuring threads of its own, so that quick work never queues behind it.
pub fn heavy<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new()
        .build()
        .map_err(|error| Error::internal(format!("cannot start threads: {error}")))?;
    pool.install(work)
}

/// Counts the callers who wait for an assembly's turn in order to abandon its cycle. While there is
/// one, no plan is worth finishing.
#[derive(Default)]
pub struct Abandoners(AtomicUsize);

/// Counts as one of the [`Abandoners`] until it is dropped.
pub struct Abandoner<'a>(&'a Abandoners);

impl Abandoners {
    pub fn join(&self) -> Abandoner<'_> {
        self.0.fetch_add(1, Ordering::SeqCst);
        Abandoner(self)
    }

    pub fn are_waiting(&self) -> bool {
        self.0.load(Ordering::SeqCst) > 0
    }
}

impl Drop for Abandoner<'_> {
    fn drop(&mut self) {
        let Abandoners(count) = self.0;
        count.fetch_sub(1, Ordering::SeqCst);
    }
}

/// Streams what blocking work sends, and then its error if it fails.
pub fn stream_messages<M: Send + 'static>(
    work: impl FnOnce(&Outbox<M>) -> Result<()> + Send + 'static,
) -> Answers<M> {
    let (sender, receiver) = mpsc::channel(QUEUED_ANSWERS);
    let outbox = Outbox(sender.clone());

    tokio::spawn(async move {
        if let Err(error) = blocking(move || work(&outbox)).await {
            drop(sender.send(Err(error)).await);
        }
    });
    Answers(receiver)
}

/// Streams what blocking work writes. `wrap` makes a message of each piece.
pub fn stream_bytes<M: Send + 'static>(
    wrap: fn(Vec<u8>) -> M,
    work: impl FnOnce(&mut dyn Write) -> Result<()> + Send + 'static,
) -> Answers<M> {
    stream_messages(move |outbox| {
        let mut out = BufWriter::with_capacity(PIECE_BYTES, PieceWriter { outbox, wrap });
        work(&mut out)?;
        out.flush().map_err(undelivered)
    })
}

/// Where blocking work puts the messages of a stream.
pub struct Outbox<M>(mpsc::Sender<Result<M>>);

impl<M> Outbox<M> {
    /// Waits for room, and fails once the caller has gone.
    pub fn send(&self, message: M) -> io::Result<()> {
        self.0
            .blocking_send(Ok(message))
            .map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

struct PieceWriter<'a, M> {
    outbox: &'a Outbox<M>,
    wrap: fn(Vec<u8>) -> M,
}

impl<M> Write for PieceWriter<'_, M> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(PIECE_BYTES)];
        self.outbox.send((self.wrap)(piece.to_vec()))?;
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
