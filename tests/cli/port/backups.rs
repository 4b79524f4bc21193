//! Backups as other programs and the alerts meet them.

use std::fs;

use tonic::{Code, Status};

use super::site::{Site, proto};
use super::wire;

const AGE: &str = "allot_backup_age_seconds";

/// Reads the stream to its end.
async fn back_up(site: &Site, accept_incomplete: bool) -> Result<(), Status> {
    let request = proto::BackupRequest { accept_incomplete };
    let wire = site.wire().await;

    let pieces = wire.stream("AdminService/Backup", site.admin(), &request);
    let mut pieces = pieces.await?;
    while pieces.next().await?.is_some() {}
    Ok(())
}

fn damage(site: &mut Site, name: &str) {
    site.kill();
    fs::write(site.path(&format!("data/assemblies/{name}/current")), "?").unwrap();
    site.restart();
}

#[tokio::test]
async fn an_incomplete_backup_is_never_fresh_and_one_of_nothing_fails_unless_it_is_wanted() {
    let mut site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.running_assembly("kelmis").await;

    damage(&mut site, "kelmis");
    back_up(&site, false).await.unwrap();
    site.await_metric(AGE, f64::is_infinite).await;

    damage(&mut site, "eupen");
    assert_ne!(wire::code(back_up(&site, false).await), Code::Ok);
    back_up(&site, true).await.unwrap();
    site.await_metric(AGE, f64::is_infinite).await;
}

#[tokio::test]
async fn a_backup_under_a_clock_that_was_ahead_is_not_fresh() {
    let site = Site::start(&[]);
    site.ok("backup --output copy");
    site.await_metric(AGE, f64::is_finite).await;

    fs::write(site.path("data/last-backup"), "4000000000\n").unwrap();

    site.await_metric(AGE, f64::is_infinite).await;
}
