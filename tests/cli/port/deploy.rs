//! What ships in `deploy/` and `examples/`, checked by the tools that will read it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::site::{Site, proto, settings, tool};
use crate::common::{allot, python_has, run};

fn shipped(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn text(path: &str) -> String {
    std::fs::read_to_string(shipped(path)).unwrap()
}

fn words<'a>(text: &'a str, prefix: &str) -> BTreeSet<&'a str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .filter(|word| word.starts_with(prefix))
        .collect()
}

#[cfg(target_os = "linux")]
#[test]
fn systemd_accepts_the_units_without_a_warning() {
    let Some(mut analyze) = tool("systemd-analyze") else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    analyze.args(["verify", "--man=no"]);
    for unit in [
        "allot.service",
        "allot-backup.service",
        "allot-backup.timer",
    ] {
        let installed = text(&format!("deploy/systemd/{unit}"))
            .replace("/usr/local/bin/allot", env!("CARGO_BIN_EXE_allot"));
        std::fs::write(folder.path().join(unit), installed).unwrap();
        analyze.arg(folder.path().join(unit));
    }
    let output = analyze.output().unwrap();
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && !complaints.contains("allot"),
        "{complaints}"
    );
}

#[cfg(unix)]
#[test]
fn the_backup_units_command_takes_a_backup() {
    let site = Site::start(&[]);
    site.ok("token create backup --role admin --output token");
    std::fs::create_dir(site.path("allot-backups")).unwrap();
    let unit = text("deploy/systemd/allot-backup.service");
    let command = unit
        .lines()
        .find_map(|line| line.strip_prefix("ExecStart="))
        .unwrap();
    // What systemd would put in.
    let command = command
        .replace("\"%S", "\".")
        .replace("%%", "%")
        .replace("$$", "$");
    let mut shell = std::process::Command::new("sh");
    shell.args([
        "-c",
        &command.replace("/usr/local/bin/allot", env!("CARGO_BIN_EXE_allot")),
    ]);
    run(shell
        .current_dir(site.path(""))
        .env("ALLOT_SERVER", site.url())
        .env("CREDENTIALS_DIRECTORY", "."))
    .ok();
    let made: Vec<_> = site
        .path("allot-backups")
        .read_dir()
        .unwrap()
        .map(|file| file.unwrap().file_name())
        .collect();
    assert!(
        matches!(&made[..], [name] if name.to_str().unwrap().ends_with("Z.backup")),
        "{made:?}"
    );
}

#[test]
fn the_sample_config_passes_the_check() {
    let checked = run(allot().current_dir(shipped("deploy")).args([
        "serve",
        "--config",
        "allot.toml",
        "--check",
    ]));
    assert!(checked.ok().contains("/var/lib/allot"));
}

#[test]
fn prometheus_accepts_the_rules_the_scrape_job_and_grafanas_queries() {
    let dashboard: serde_json::Value =
        serde_json::from_str(&text("deploy/grafana/allot.json")).unwrap();
    let targets = dashboard["panels"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|panel| panel["targets"].as_array().unwrap());
    let queries = targets.enumerate().map(|(index, target)| {
        let query = target["expr"]
            .as_str()
            .unwrap()
            .replace("$__rate_interval", "5m");
        serde_json::json!({ "record": format!("query{index}"), "expr": query })
    });
    let as_rules = tempfile::NamedTempFile::new().unwrap();
    let groups = serde_json::json!({ "groups": [{ "name": "grafana", "rules": queries.collect::<Vec<_>>() }] });
    std::fs::write(&as_rules, groups.to_string()).unwrap();
    for arguments in [
        &[
            "check",
            "rules",
            "alerts.yml",
            as_rules.path().to_str().unwrap(),
        ][..],
        &["test", "rules", "alerts.test.yml"],
        &["check", "config", "--syntax-only", "prometheus.yml"],
    ] {
        let Some(mut promtool) = tool("promtool") else {
            return;
        };
        run(promtool
            .current_dir(shipped("deploy/prometheus"))
            .args(arguments))
        .ok();
    }
}

#[tokio::test]
async fn live_metrics_pass_promtool_and_are_those_that_rules_charts_and_manual_name() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    // A second assembly, with a calendar, waits for a ceremony.
    let (first, time_zone, every) = (
        "2090-03-01T09:00".into(),
        "Europe/Brussels".into(),
        "6 months".into(),
    );
    let schedule = Some(proto::Schedule {
        first,
        time_zone,
        every,
        lead: String::new(),
    });
    site.enrolled(proto::Settings {
        schedule,
        entropy: proto::Entropy::Ceremony.into(),
        ..settings("kelmis")
    })
    .await;
    let dice = proto::RandomnessChoice {
        ceremony: "ten dice in the town hall".into(),
        due_time: Some(3_000_000_000),
    };
    let commit = proto::CommitRequest {
        assembly: "kelmis".into(),
        randomness: Some(dice),
    };
    site.must("DrawService/Commit", &commit).await;
    site.await_metric(
        r#"allot_next_term_due_timestamp_seconds{assembly="kelmis"}"#,
        |due| due == 3_792_038_400.0,
    )
    .await;
    site.await_metric(
        r#"allot_randomness_due_timestamp_seconds{assembly="kelmis"}"#,
        |due| due == 3e9,
    )
    .await;
    site.await_metric(r#"allot_reach{assembly="eupen",body="panel"}"#, |reach| {
        reach >= 0.0
    })
    .await;

    let metrics = site.get("/metrics", site.admin()).await.text();
    let families: BTreeSet<_> = metrics
        .lines()
        .filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next())
        .collect();
    let (manual, alerts) = (
        text("docs/operations.md"),
        text("deploy/prometheus/alerts.yml"),
    );
    assert_eq!(words(&manual, "allot_"), families);
    assert_eq!(words(&manual, "Allot"), words(&alerts, "Allot"));
    let queried = alerts + &text("deploy/grafana/allot.json");
    assert_eq!(
        words(&queried, "allot_")
            .difference(&words(&metrics, "allot_"))
            .next(),
        None
    );

    let Some(mut promtool) = tool("promtool") else {
        return;
    };
    std::fs::write(site.path("metrics"), &metrics).unwrap();
    run(promtool
        .args(["check", "metrics"])
        .stdin(std::fs::File::open(site.path("metrics")).unwrap()))
    .ok();
}

#[tokio::test]
async fn the_python_client_runs_a_term_that_verifies() {
    if !python_has("grpc, grpc_tools") {
        return;
    }
    let mut python = std::process::Command::new("python3");
    let site = Site::start(&[]);
    python.arg(shipped("examples/run_term.py")).args([
        "--server",
        site.url(),
        "--bundle",
        "term.bundle",
    ]);
    python
        .env(
            "ALLOT_TOKEN",
            site.token("council-software", "clerk", "").await,
        )
        .env("no_grpc_proxy", "127.0.0.1");
    let story = run(python.current_dir(site.path(""))).ok();
    assert_eq!(
        story
            .lines()
            .filter(|line| line.starts_with("seat "))
            .count(),
        12,
        "{story}"
    );
    site.ok("verify term.bundle");
}

#[test]
fn completions_and_man_pages_come_from_the_command_line() {
    let folder = tempfile::tempdir().unwrap();
    let said = |arguments: &[&str]| run(allot().current_dir(folder.path()).args(arguments)).ok();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(
            said(&["completions", shell]).contains("tls-client-ca"),
            "{shell}"
        );
    }
    assert!(said(&["man"]).contains(".TH allot 1"));
    said(&["man", "--output", "man1"]);
    assert!(
        std::fs::read_to_string(folder.path().join("man1/allot-token-create.1"))
            .unwrap()
            .contains("auditor")
    );
}
