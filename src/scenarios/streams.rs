//! The gRPC interface as a program meets it: streams that break, values as typed, error details,
//! pages and proofs.

use std::ops::RangeInclusive;
use std::time::Duration;

use tokio::time::timeout;
use tokio_stream::StreamExt;
use tonic_types::StatusExt;

use super::assert_contains;
use super::live::{Live, people};
use super::town::{TOWN, id, resident};
use crate::api::proto::{
    CategoryCount, EnrollRequest, GetCheckpointRequest, GetConsistencyProofRequest,
    GetInclusionProofRequest, SummarizeRegisterRequest,
};
use crate::ledger::Hash;
use crate::ledger::tree::{leaf_hash, proves_consistency, proves_inclusion, root_of};

const RESIDENTS: u32 = 50;

async fn small_town() -> Live {
    Live::found("panel_size = 5\nterms = 2", RESIDENTS, 1_800_000_000).await
}

fn batch(numbers: RangeInclusive<u32>) -> EnrollRequest {
    EnrollRequest {
        assembly: TOWN.into(),
        people: people(numbers.map(resident)),
        ..Default::default()
    }
}

async fn assert_nobody_was_enrolled(live: &Live) {
    // This enrollment waits for its turn, and so comes after whatever earlier ones did.
    let same_again = live.replace(batch(1..=RESIDENTS).people).await;
    assert_eq!(same_again.unchanged, 50);
    assert_eq!(live.log().await.len(), 2);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_stream_with_faults_names_their_rows_and_enrolls_nobody() {
    let live = small_town().await;
    let mut faulty = batch(61..=70);
    faulty.people[2].fields.remove("district");
    faulty.people[5].id = id(55);
    faulty.people[7].id = " ".into();

    let batches = tokio_stream::iter([batch(51..=60), faulty]);
    let refusal = live.enroll(batches).await.unwrap_err();

    let details = refusal.get_error_details();
    assert_eq!(refusal.code(), tonic::Code::InvalidArgument);
    assert_eq!(details.error_info().unwrap().reason, "INVALID_REGISTER");
    let violations = &details.bad_request().unwrap().field_violations;
    let rows: Vec<_> = violations
        .iter()
        .map(|violation| violation.field.split(',').next().unwrap())
        .collect();
    assert_eq!(rows, ["row 13", "row 16", "row 18"]);
    assert_nobody_was_enrolled(&live).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_stream_that_is_cut_short_enrolls_nobody() {
    let live = small_town().await;
    let ten_of_eleven = EnrollRequest {
        expected_rows: Some(11),
        ..batch(51..=60)
    };

    let enrolled = live.enroll(tokio_stream::once(ten_of_eleven)).await;

    assert_contains(enrolled.unwrap_err().message(), "after 10 rows");
    assert_nobody_was_enrolled(&live).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_stream_that_is_cancelled_enrolls_nobody() {
    let live = small_town().await;

    for millis in 0..20 {
        let stalling = tokio_stream::once(batch(51..=60)).chain(tokio_stream::pending());
        let waited = timeout(Duration::from_millis(millis), live.enroll(stalling)).await;
        assert!(waited.is_err());
    }

    assert_nobody_was_enrolled(&live).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn values_follow_the_same_rules_as_in_files() {
    let live = small_town().await;
    let mut everybody = batch(1..=RESIDENTS).people;
    let spellings = ["Zu\u{308}rich", " zürich ", "ZÜRICH"];
    for (person, district) in everybody.iter_mut().zip(spellings) {
        person.fields.insert("district".into(), district.into());
    }
    everybody.push(everybody[0].clone());

    let answer = live.replace(everybody).await;

    assert_eq!(answer.people, 50);
    assert_eq!(answer.changed.unwrap().count, 3);
    assert_eq!(answer.warnings, ["merged 1 repeated row"]);

    let request = SummarizeRegisterRequest {
        assembly: TOWN.into(),
        ..Default::default()
    };
    let summary = live.client().enrollment().summarize_register(request).await;
    let zurich = CategoryCount {
        feature: "district".into(),
        value: "Zürich".into(),
        people: 3,
    };
    assert!(summary.unwrap().get_ref().categories.contains(&zurich));
}

#[tokio::test(flavor = "multi_thread")]
async fn values_have_the_same_limit_as_in_files() {
    let live = small_town().await;
    let mut oversized = batch(51..=51);
    let fields = &mut oversized.people[0].fields;
    fields.insert("name".into(), "x".repeat(5_000));

    let enrolled = live.enroll(tokio_stream::once(oversized)).await;

    assert_contains(enrolled.unwrap_err().message(), "4,096 bytes");
}

#[tokio::test(flavor = "multi_thread")]
async fn the_log_comes_in_pages_with_proofs_that_hold() {
    let live = small_town().await;
    let (old_size, old_root) = size_and_root(&live).await;
    live.commit().await;
    live.release(1).await.unwrap();
    let (size, root) = size_and_root(&live).await;

    let mut pages = Vec::new();
    let mut next_index = Some(0);
    while let Some(start_index) = next_index {
        let page = live.log_page(start_index, 4).await;
        pages.push(page.entries);
        next_index = page.next_index;
    }
    let lengths: Vec<_> = pages.iter().map(Vec::len).collect();
    assert_eq!(lengths, [4, 2]);

    for entry in pages.concat() {
        let proof = inclusion_proof(&live, entry.index).await.unwrap();
        let leaf = leaf_hash(entry.json.as_bytes());
        assert!(proves_inclusion(&proof, leaf, entry.index, size, root));
    }
    assert!(inclusion_proof(&live, u64::MAX).await.is_err());

    let proof = consistency_proof(&live, old_size).await;
    assert!(proves_consistency(
        &proof,
        (old_size, old_root),
        (size, root)
    ));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_witness_that_knows_nothing_gets_a_proof_from_the_empty_log() {
    let live = small_town().await;
    let (size, root) = size_and_root(&live).await;
    let request = GetConsistencyProofRequest {
        assembly: TOWN.into(),
        old_size: 0,
        new_size: 0,
    };

    let response = live.client().audit().get_consistency_proof(request).await;

    let proof = response.unwrap().into_inner();
    assert!(proof.hashes.is_empty());
    assert_eq!(hash(proof.old_root), root_of(&[]));
    assert_eq!((proof.new_size, hash(proof.new_root)), (size, root));
}

async fn size_and_root(live: &Live) -> (u64, Hash) {
    let request = GetCheckpointRequest {
        assembly: TOWN.into(),
    };
    let response = live.client().audit().get_checkpoint(request).await;
    let checkpoint = response.unwrap().into_inner();
    (checkpoint.log_size, hash(checkpoint.root))
}

/// The proof that an entry is in the log as it stands.
async fn inclusion_proof(live: &Live, index: u64) -> tonic::Result<Vec<Hash>> {
    let request = GetInclusionProofRequest {
        assembly: TOWN.into(),
        index,
        log_size: 0,
    };
    let response = live.client().audit().get_inclusion_proof(request).await?;
    Ok(response.into_inner().hashes.into_iter().map(hash).collect())
}

/// The proof that the log has only grown since it had this size.
async fn consistency_proof(live: &Live, old_size: u64) -> Vec<Hash> {
    let request = GetConsistencyProofRequest {
        assembly: TOWN.into(),
        old_size,
        new_size: 0,
    };
    let response = live.client().audit().get_consistency_proof(request).await;
    let proof = response.unwrap().into_inner();
    proof.hashes.into_iter().map(hash).collect()
}

fn hash(bytes: Vec<u8>) -> Hash {
    Hash(bytes.try_into().unwrap())
}
