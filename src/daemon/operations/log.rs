//! The public log, its checkpoints and its proofs.

use std::sync::Arc;

use tokio::sync::mpsc;

use super::paging::take_within;
use crate::api::proto::{
    GetCheckpointRequest, GetCheckpointResponse, GetConsistencyProofRequest,
    GetConsistencyProofResponse, GetInclusionProofRequest, GetInclusionProofResponse,
    ListLogEntriesRequest, ListLogEntriesResponse, WatchEventsRequest, WatchEventsResponse,
};
use crate::api::streams::Answers;
use crate::convert::Convert;
use crate::daemon::calls::AssemblyCall;
use crate::daemon::hosted::Hosted;
use crate::daemon::status::log_entry_to_wire;
use crate::daemon::work::QUEUED_ANSWERS;
use crate::error::Result;
use crate::error::daemon::RequestRefusal;
use crate::ledger::Hash;
use crate::ledger::tree::Tree;

const DEFAULT_PAGE_SIZE: u32 = 100;
const LARGEST_PAGE_SIZE: u32 = 1_000;
/// Just under the 4 MiB that most clients take.
const LARGEST_PAGE_BYTES: usize = (4 << 20) - 64;

pub fn list_log_entries(
    call: &AssemblyCall,
    request: ListLogEntriesRequest,
) -> Result<ListLogEntriesResponse> {
    let timeline = call.timeline();
    let log_size = timeline.tree.size();
    let page_size = match request.page_size {
        0 => DEFAULT_PAGE_SIZE,
        asked => asked.min(LARGEST_PAGE_SIZE),
    };

    let start = request.start_index.min(log_size);
    let rest = timeline.log[start.to_usize()..].iter();
    let wanted = rest.take(page_size.to_usize());
    let entries = wanted.map(|entry| Ok(log_entry_to_wire(&timeline, entry)));
    let entries = take_within(LARGEST_PAGE_BYTES, entries)?;

    let end = start + entries.len().to_u64();
    Ok(ListLogEntriesResponse {
        entries,
        next_index: (end < log_size).then_some(end),
        log_size,
    })
}

pub fn watch_events(
    call: &AssemblyCall,
    request: WatchEventsRequest,
) -> Result<Answers<WatchEventsResponse>> {
    let log_size = call.timeline().tree.size();
    let start_index = request.start_index;
    if start_index > log_size {
        let refusal = RequestRefusal::ResumesPastTheEnd {
            log_size,
            start_index,
        };
        return Err(refusal.into());
    }

    let (sender, receiver) = mpsc::channel(QUEUED_ANSWERS);
    let following = follow_log(call.hosted.clone(), start_index.to_usize(), sender);
    call.hosted.spawn(following);
    Ok(Answers(receiver))
}

/// Sends every entry from `next` on, until the caller has gone.
async fn follow_log(
    hosted: Arc<Hosted>,
    mut next: usize,
    sender: mpsc::Sender<Result<WatchEventsResponse>>,
) {
    let mut changes = hosted.changes();
    loop {
        let timeline = hosted.stored.timeline();
        for logged in &timeline.log[next..] {
            let entry = Some(log_entry_to_wire(&timeline, logged));
            let sent = sender.send(Ok(WatchEventsResponse { entry })).await;
            if sent.is_err() {
                return;
            }
        }
        next = timeline.log.len();

        tokio::select! {
            _ = changes.changed() => {}
            () = sender.closed() => return,
        }
    }
}

pub fn get_checkpoint(
    call: &AssemblyCall,
    _: GetCheckpointRequest,
) -> Result<GetCheckpointResponse> {
    let timeline = call.timeline();
    Ok(GetCheckpointResponse {
        checkpoint: call.hosted.cosigned_checkpoint(&timeline)?,
        verifier_key: timeline.key.clone(),
        log_size: timeline.tree.size(),
        root: hash_to_wire(timeline.tree.root()?),
    })
}

pub fn get_inclusion_proof(
    call: &AssemblyCall,
    request: GetInclusionProofRequest,
) -> Result<GetInclusionProofResponse> {
    let timeline = call.timeline();
    let log_size = size_or_present(&timeline.tree, request.log_size);

    // The tree refuses an index that lies beyond the log.
    let proof = timeline.tree.inclusion_proof(request.index, log_size)?;
    let leaf = timeline.log[request.index.to_usize()].leaf;

    Ok(GetInclusionProofResponse {
        hashes: proof.into_iter().map(hash_to_wire).collect(),
        leaf_hash: hash_to_wire(leaf),
        log_size,
        root: hash_to_wire(timeline.tree.root_at(log_size)?),
    })
}

pub fn get_consistency_proof(
    call: &AssemblyCall,
    request: GetConsistencyProofRequest,
) -> Result<GetConsistencyProofResponse> {
    let tree = &call.timeline().tree;
    let new_size = size_or_present(tree, request.new_size);
    let proof = tree.consistency_proof(request.old_size, new_size)?;

    Ok(GetConsistencyProofResponse {
        hashes: proof.into_iter().map(hash_to_wire).collect(),
        new_size,
        old_root: hash_to_wire(tree.root_at(request.old_size)?),
        new_root: hash_to_wire(tree.root_at(new_size)?),
    })
}

/// On the wire, 0 stands for the log's present size.
fn size_or_present(tree: &Tree, size: u64) -> u64 {
    if size == 0 { tree.size() } else { size }
}

fn hash_to_wire(hash: Hash) -> Vec<u8> {
    hash.0.to_vec()
}
