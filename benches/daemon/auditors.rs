//! Many gRPC clients that ask without a pause, and note how long they wait.

// Generated code is not ours to style, and most of it is not used here.
#[allow(dead_code, clippy::all, clippy::as_conversions, clippy::too_many_lines)]
mod proto {
    include!(concat!(env!("OUT_DIR"), "/allot.v1.rs"));
}

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use tokio::runtime::Runtime;
use tokio::task::JoinHandle;
use tonic::Request;
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::Endpoint;

use self::proto::audit_service_client::AuditServiceClient;
use self::proto::{GetCheckpointRequest, GetReportRequest, ListLogEntriesRequest};
use crate::Outcome;
use crate::process::Daemon;

pub const AUDITORS: usize = 64;

pub struct Auditors {
    runtime: Runtime,
    tasks: Vec<JoinHandle<Outcome<Vec<f64>>>>,
    should_stop: Arc<AtomicBool>,
}

impl Auditors {
    pub fn start(daemon: &Daemon, assembly: &'static str) -> Outcome<Self> {
        let runtime = Runtime::new()?;
        let endpoint = Endpoint::from_shared(daemon.url.clone())?;
        let bearer: AsciiMetadataValue = format!("Bearer {}", daemon.token()?).parse()?;
        let should_stop = Arc::new(AtomicBool::new(false));

        let mut tasks = Vec::new();
        for _ in 0..AUDITORS {
            let should_stop = Arc::clone(&should_stop);
            let auditor = audit(endpoint.clone(), bearer.clone(), assembly, should_stop);
            tasks.push(runtime.spawn(auditor));
        }

        Ok(Self {
            runtime,
            tasks,
            should_stop,
        })
    }

    /// Gives every wait of every auditor, in seconds.
    pub fn stop(self) -> Outcome<Vec<f64>> {
        self.should_stop.store(true, Ordering::SeqCst);

        let mut waits = Vec::new();
        for task in self.tasks {
            waits.extend(self.runtime.block_on(task)??);
        }
        Ok(waits)
    }
}

/// Asks in turn for the report, the log and a checkpoint. Gives each wait in seconds.
async fn audit(
    endpoint: Endpoint,
    bearer: AsciiMetadataValue,
    assembly: &str,
    should_stop: Arc<AtomicBool>,
) -> Outcome<Vec<f64>> {
    let sign_in = move |mut request: Request<()>| {
        let headers = request.metadata_mut();
        headers.insert("authorization", bearer.clone());
        Ok(request)
    };
    let mut client = AuditServiceClient::with_interceptor(endpoint.connect().await?, sign_in);

    let mut waits = Vec::new();
    while !should_stop.load(Ordering::SeqCst) {
        let start = Instant::now();
        let assembly = assembly.to_owned();

        match waits.len() % 3 {
            0 => {
                let request = GetReportRequest {
                    assembly,
                    cycle: 0,
                    ..Default::default()
                };
                client.get_report(request).await?;
            }
            1 => {
                let request = ListLogEntriesRequest {
                    assembly,
                    ..Default::default()
                };
                client.list_log_entries(request).await?;
            }
            _ => {
                let request = GetCheckpointRequest { assembly };
                client.get_checkpoint(request).await?;
            }
        }
        waits.push(start.elapsed().as_secs_f64());
    }
    Ok(waits)
}
