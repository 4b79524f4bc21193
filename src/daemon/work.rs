//! Keeps disks and long computations off the async threads.

use std::io::{self, BufWriter, Write};
use std::pin::Pin;

use tokio::sync::mpsc;
use tokio_stream::Stream;
use tokio_stream::wrappers::ReceiverStream;

use crate::error::{Error, Result};

pub type Answers<T> = Pin<Box<dyn Stream<Item = Result<T, tonic::Status>> + Send>>;

/// The work runs to its end even if the caller gives up, so put a whole change into one call.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(|_| Error::internal("a task broke off"))?
}

/// Gives planning or measuring threads of its own, so that quick work elsewhere never queues behind it.
pub fn heavy<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new()
        .build()
        .map_err(|error| Error::internal(format!("cannot start threads: {error}")))?;
    pool.install(work)
}

/// Streams what blocking work sends, and then its error if it fails. Sending fails once the caller has gone.
pub fn answers<T: Send + 'static>(
    work: impl FnOnce(&mut dyn FnMut(T) -> io::Result<()>) -> Result<()> + Send + 'static,
) -> Answers<T> {
    let (sender, receiver) = mpsc::channel(16);
    tokio::spawn(async move {
        let items = sender.clone();
        let work = move || {
            work(&mut |item| {
                items
                    .blocking_send(Ok(item))
                    .map_err(|_| io::ErrorKind::BrokenPipe.into())
            })
        };
        if let Err(error) = blocking(work).await {
            drop(sender.send(Err(error.into())).await);
        }
    });
    Box::pin(ReceiverStream::new(receiver))
}

/// Streams what blocking work writes, in pieces well below gRPC's usual limit.
pub fn pieces<T: Send + 'static>(
    wrap: fn(Vec<u8>) -> T,
    work: impl FnOnce(&mut dyn Write) -> Result<()> + Send + 'static,
) -> Answers<T> {
    const PIECE_BYTES: usize = 256 << 10;
    struct Pieces<F>(F);
    impl<F: FnMut(Vec<u8>) -> io::Result<()>> Write for Pieces<F> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            let piece = &bytes[..bytes.len().min(PIECE_BYTES)];
            self.0(piece.to_vec()).map(|()| piece.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    answers(move |send| {
        let mut out = BufWriter::with_capacity(PIECE_BYTES, Pieces(|piece| send(wrap(piece))));
        work(&mut out)?;
        out.flush().map_err(crate::store::backup::undelivered)
    })
}
