//! What ships in `deploy/` and `examples/`, checked by the tools that will read it.

#[cfg(target_os = "linux")]
mod debian;

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::process::Command;

use serde_json::{Value, json};

use super::site::{Site, proto, settings};
use crate::common::{BINARY, Council, allot, assert_contains, project_path, project_text, run};

/// A systemd unit, with the binary under test in place of the installed one.
#[cfg(unix)]
fn unit(name: &str) -> String {
    project_text(format!("deploy/systemd/{name}")).replace("/usr/local/bin/allot", BINARY)
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs systemd-analyze"]
fn systemd_accepts_the_units_without_a_warning() {
    let council = Council::stopped();
    let mut analyze = Command::new("systemd-analyze");
    analyze.args(["verify", "--man=no"]);
    for name in [
        "allot.service",
        "allot-backup.service",
        "allot-backup.timer",
    ] {
        council.write(name, unit(name));
        analyze.arg(council.path(name));
    }

    let complaints = run(&mut analyze).exited_with(0).err;

    // It may also complain of the machine's own units.
    assert!(!complaints.contains("allot"), "{complaints}");
}

#[cfg(unix)]
#[tokio::test]
async fn the_backup_units_command_takes_a_backup() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.ok("token create backup --role backup --output token");
    fs::create_dir(site.path("allot-backups")).unwrap();

    let unit = unit("allot-backup.service");
    let command = unit
        .lines()
        .find_map(|line| line.strip_prefix("ExecStart="))
        .unwrap();
    let as_systemd_expands_it = command.replace("%S", ".");
    let setting = unit
        .lines()
        .find_map(|line| line.strip_prefix("Environment="));

    let mut shell = site.program("sh");
    shell
        .args(["-c", &as_systemd_expands_it])
        .env("ALLOT_SERVER", site.url())
        .envs(setting.and_then(|setting| setting.split_once('=')))
        .env("CREDENTIALS_DIRECTORY", ".");
    run(&mut shell).ok();

    let made: Vec<_> = fs::read_dir(site.path("allot-backups"))
        .unwrap()
        .map(|file| file.unwrap().file_name().into_string().unwrap())
        .collect();
    assert_eq!(made.len(), 1, "{made:?}");
    assert!(made[0].ends_with("Z.backup"), "{made:?}");
}

#[test]
fn the_sample_config_passes_the_check() {
    let mut check = allot();
    check.current_dir(project_path("deploy"));
    check.args(["serve", "--config", "allot.toml", "--check"]);

    assert_contains(&run(&mut check).ok(), "/var/lib/allot");
}

fn promtool(arguments: &[&str]) -> Command {
    let mut promtool = Command::new("promtool");
    promtool.current_dir(project_path("deploy/prometheus"));
    promtool.args(arguments);
    promtool
}

#[test]
#[ignore = "needs promtool"]
fn prometheus_accepts_the_rules_the_scrape_job_and_grafanas_queries() {
    let queries = tempfile::NamedTempFile::new().unwrap();
    fs::write(&queries, grafanas_queries_as_rules().to_string()).unwrap();
    let queries = queries.path().to_str().unwrap();

    run(&mut promtool(&["check", "rules", "alerts.yml", queries])).ok();
    run(promtool(&["test", "rules"]).args(["alerts.test.yml", "alerts.days.test.yml"])).ok();
    run(promtool(&["check", "config", "--syntax-only"]).arg("prometheus.yml")).ok();
}

/// promtool checks a query only as part of a rule.
fn grafanas_queries_as_rules() -> Value {
    let dashboard = project_text("deploy/grafana/allot.json");
    let dashboard: Value = serde_json::from_str(&dashboard).unwrap();

    let mut rules = Vec::new();
    for panel in dashboard["panels"].as_array().unwrap() {
        for target in panel["targets"].as_array().unwrap() {
            let query = target["expr"].as_str().unwrap();
            rules.push(json!({
                "record": format!("query{}", rules.len()),
                "expr": query.replace("$__rate_interval", "5m"),
            }));
        }
    }

    assert!(!rules.is_empty());
    json!({ "groups": [{ "name": "grafana", "rules": rules }] })
}

#[tokio::test]
async fn live_metrics_are_those_that_rules_charts_and_manual_name() {
    let metrics = every_metric(&Site::start(&[])).await;
    let manual = project_text("docs/operations.md");
    let alerts = project_text("deploy/prometheus/alerts.yml");
    let charts = project_text("deploy/grafana/allot.json");

    let families: BTreeSet<_> = metrics
        .lines()
        .filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next())
        .collect();
    assert_eq!(names(&manual, "allot_"), families);
    assert_eq!(names(&manual, "Allot"), names(&alerts, "Allot"));

    let served = names(&metrics, "allot_");
    for queried in names(&(alerts + &charts), "allot_") {
        assert!(served.contains(queried), "{queried} is not served");
    }
}

#[tokio::test]
#[ignore = "needs promtool"]
async fn live_metrics_pass_promtool() {
    let site = Site::start(&[]);
    fs::write(site.path("metrics"), every_metric(&site).await).unwrap();

    let metrics = File::open(site.path("metrics")).unwrap();
    run(promtool(&["check", "metrics"]).stdin(metrics)).ok();
}

/// Gives every metric a value, by one running assembly and one with a calendar that waits for a
/// ceremony. Gives the page of metrics.
async fn every_metric(site: &Site) -> String {
    site.running_assembly("eupen").await;

    let schedule = proto::Schedule {
        first: "2090-03-01T09:00".into(),
        time_zone: "Europe/Brussels".into(),
        every: "6 months".into(),
        lead: String::new(),
    };
    let kelmis = proto::Settings {
        schedule: Some(schedule),
        entropy: proto::Entropy::Ceremony.into(),
        ..settings("kelmis")
    };
    site.enrolled(kelmis).await;
    let commit = proto::CommitRequest {
        assembly: "kelmis".into(),
        randomness: Some(proto::RandomnessChoice {
            ceremony: "ten dice in the town hall".into(),
            due_time: Some(3_000_000_000),
        }),
    };
    site.must("DrawService/Commit", &commit).await;

    let next_term = r#"allot_next_term_due_timestamp_seconds{assembly="kelmis"}"#;
    let ceremony = r#"allot_randomness_due_timestamp_seconds{assembly="kelmis"}"#;
    let reach = r#"allot_reach{assembly="eupen",body="panel"}"#;
    site.await_metric(next_term, |due| due == 3_792_038_400.0)
        .await;
    site.await_metric(ceremony, |due| due == 3e9).await;
    site.await_metric(reach, |reach| reach >= 0.0).await;

    site.get("/metrics", site.admin()).await.text()
}

/// The names in a text that begin with `prefix`.
fn names<'a>(text: &'a str, prefix: &str) -> BTreeSet<&'a str> {
    text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
        .filter(|word| word.starts_with(prefix))
        .collect()
}

#[tokio::test]
#[ignore = "needs python3 with grpcio-tools"]
async fn the_python_client_runs_a_term_that_verifies() {
    let site = Site::start(&[]);
    let clerk = site.token("council-software", "clerk", "").await;

    let mut python = site.program("python3");
    python
        .arg(project_path("examples/run_term.py"))
        .args(["--server", site.url(), "--bundle", "term.bundle"])
        .env("ALLOT_TOKEN", clerk)
        .env("no_grpc_proxy", "127.0.0.1");
    let story = run(&mut python).ok();

    let seats = story.lines().filter(|line| line.starts_with("seat "));
    assert_eq!(seats.count(), 12, "{story}");
    site.ok("verify term.bundle");
}

#[test]
fn completions_and_man_pages_come_from_the_command_line() {
    let council = Council::stopped();

    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let completions = council.ok(&format!("completions {shell}"));
        assert!(completions.contains("tls-client-ca"), "{shell}");
    }

    assert_contains(&council.ok("man"), ".TH allot 1");
    council.ok("man --output man1");
    assert_contains(&council.read("man1/allot-token-create.1"), "auditor");
}
