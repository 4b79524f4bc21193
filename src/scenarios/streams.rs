//! The gRPC interface as a program meets it: streams that break, values as typed, error details, pages and proofs.

use tokio_stream::StreamExt;
use tonic_types::StatusExt;

use super::live::{Live, people, town};
use super::{id, resident};
use crate::api::proto::*;
use crate::ledger::Hash;
use crate::ledger::tree::{leaf_hash, proves_consistency, proves_inclusion};

async fn small_town() -> Live {
    Live::found("panel_size = 5\nterms = 2", 50, 1_800_000_000, Vec::new()).await
}

fn batch(numbers: std::ops::RangeInclusive<u32>) -> EnrollRequest {
    EnrollRequest {
        assembly: town(),
        people: people(numbers.map(resident)),
        ..Default::default()
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_stream_that_fails_is_cut_short_or_is_cancelled_enrolls_nobody() {
    let live = small_town().await;
    let enroll = async |batches: Vec<EnrollRequest>| {
        live.client()
            .enrollment()
            .enroll(tokio_stream::iter(batches))
            .await
            .unwrap_err()
    };

    let mut faulty = batch(61..=70);
    faulty.people[2].fields.remove("district");
    faulty.people[5].id = id(55);
    faulty.people[7].id = " ".into();
    let status = enroll(vec![batch(51..=60), faulty]).await;
    let details = status.get_error_details();
    assert_eq!(
        (status.code(), details.error_info().unwrap().reason.as_str()),
        (tonic::Code::InvalidArgument, "INVALID_REGISTER")
    );
    let places: Vec<_> = details
        .bad_request()
        .unwrap()
        .field_violations
        .iter()
        .map(|it| it.field.split(',').next().unwrap())
        .collect();
    assert_eq!(places, ["row 13", "row 16", "row 18"]);
    assert!(
        enroll(vec![EnrollRequest {
            expected_rows: Some(11),
            ..batch(51..=60)
        }])
        .await
        .message()
        .contains("after 10 rows")
    );

    for pause in 0..20 {
        let mut client = live.client().enrollment();
        let stalled =
            client.enroll(tokio_stream::once(batch(51..=60)).chain(tokio_stream::pending()));
        assert!(
            tokio::time::timeout(std::time::Duration::from_millis(pause), stalled)
                .await
                .is_err()
        );
    }
    // It waits for its turn, and so comes after whatever those did.
    assert_eq!(
        live.replace(people((1..=50).map(resident))).await.unchanged,
        50
    );
    assert_eq!(live.log().await.len(), 2);
}

#[tokio::test(flavor = "multi_thread")]
async fn values_follow_the_same_rules_as_in_files() {
    let live = small_town().await;
    let mut everybody = people((1..=50).map(resident));
    for (person, district) in everybody
        .iter_mut()
        .zip(["Zu\u{308}rich", " zürich ", "ZÜRICH"])
    {
        person.fields.insert("district".into(), district.into());
    }
    everybody.push(everybody[0].clone());
    let answer = live.replace(everybody).await;
    assert_eq!(
        (
            answer.people,
            answer.changed.unwrap().count,
            answer.warnings
        ),
        (50, 3, vec!["merged 1 repeated row".to_owned()])
    );
    let summary = live
        .client()
        .enrollment()
        .summarize_register(SummarizeRegisterRequest { assembly: town() })
        .await
        .unwrap()
        .into_inner();
    assert!(summary.categories.contains(&CategoryCount {
        feature: "district".into(),
        value: "Zürich".into(),
        people: 3
    }));

    let mut oversized = batch(51..=51);
    oversized.people[0]
        .fields
        .insert("name".into(), "x".repeat(5_000));
    assert!(
        live.client()
            .enrollment()
            .enroll(tokio_stream::once(oversized))
            .await
            .unwrap_err()
            .message()
            .contains("4,096 bytes")
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn the_log_comes_in_pages_with_proofs_that_hold() {
    let live = small_town().await;
    let mut audit = live.client().audit();
    let hash = |bytes: &Vec<u8>| Hash(bytes[..].try_into().unwrap());
    let old = audit
        .get_checkpoint(GetCheckpointRequest { assembly: town() })
        .await
        .unwrap()
        .into_inner();
    live.commit().await;
    live.release(1).await.unwrap();
    let new = audit
        .get_checkpoint(GetCheckpointRequest { assembly: town() })
        .await
        .unwrap()
        .into_inner();

    let (mut entries, mut next) = (Vec::new(), Some(0));
    while let Some(start_index) = next {
        let page = audit
            .list_log_entries(ListLogEntriesRequest {
                assembly: town(),
                start_index,
                page_size: 4,
            })
            .await
            .unwrap()
            .into_inner();
        entries.push(page.entries);
        next = page.next_index;
    }
    assert_eq!(entries.iter().map(Vec::len).collect::<Vec<_>>(), [4, 2]);
    for entry in entries.concat() {
        let proof = audit
            .get_inclusion_proof(GetInclusionProofRequest {
                assembly: town(),
                index: entry.index,
                log_size: 0,
            })
            .await
            .unwrap();
        let proof: Vec<_> = proof.get_ref().hashes.iter().map(hash).collect();
        assert!(proves_inclusion(
            &proof,
            leaf_hash(entry.json.as_bytes()),
            entry.index,
            new.log_size,
            hash(&new.root)
        ));
    }
    let proof = audit
        .get_consistency_proof(GetConsistencyProofRequest {
            assembly: town(),
            old_size: old.log_size,
            new_size: 0,
        })
        .await
        .unwrap();
    let proof: Vec<_> = proof.get_ref().hashes.iter().map(hash).collect();
    assert!(proves_consistency(
        &proof,
        (old.log_size, hash(&old.root)),
        (new.log_size, hash(&new.root))
    ));
    assert!(
        audit
            .get_inclusion_proof(GetInclusionProofRequest {
                assembly: town(),
                index: u64::MAX,
                log_size: 0
            })
            .await
            .is_err()
    );
}
