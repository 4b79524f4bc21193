//! What a caller who is let in must still not learn.

use std::collections::BTreeSet;

use tonic::Code;

use super::ROLES;
use super::entrances::{Credentials, Subject, Verdict, entrances};
use crate::port::site::proto::open_wave_request::Size;
use crate::port::site::{Site, proto};

#[tokio::test]
async fn nobody_learns_anything_of_an_assembly_beyond_their_reach() {
    let site = Site::start(&[]);
    for name in ["eupen", "kelmis", "raeren"] {
        site.running_assembly(name).await;
    }
    site.publish("eupen", true).await;
    site.publish("raeren", true).await;

    check_refusals_are_alike(&site, Credentials::None, &["nowhere"]).await;
    for path in ["/", "/api/v1/assemblies"] {
        assert_eq!(listed(&site, path, None).await, ["eupen", "raeren"]);
    }

    for role in ROLES {
        let token = site.token(&format!("{role}-of-one"), role, "eupen").await;
        let credentials = Credentials::Token(&token);
        check_refusals_are_alike(&site, credentials, &["nowhere", "raeren"]).await;
        for path in ["/", "/api/v1/assemblies", "/metrics"] {
            assert_eq!(listed(&site, path, Some(&token)).await, ["eupen"]);
        }
    }
}

/// Kelmis is refused everywhere, and the `others` in the very same words.
async fn check_refusals_are_alike(site: &Site, credentials: Credentials<'_>, others: &[&str]) {
    let wire = site.wire().await;
    for entrance in entrances().iter().filter(|known| known.names_an_assembly()) {
        let attempt = async |assembly: &str| {
            let subject = Subject {
                assembly,
                published: true,
            };
            entrance.attempt(site, &wire, credentials, subject).await
        };

        let hidden = attempt("kelmis").await;
        assert_ne!(hidden.verdict, Verdict::Admitted, "{}", entrance.path);
        for other in others {
            assert_eq!(attempt(other).await, hidden, "{}", entrance.path);
        }
    }
}

/// The assemblies that a page names.
async fn listed(site: &Site, path: &str, token: Option<&str>) -> Vec<&'static str> {
    let text = site.get(path, token).await.text();
    let mut names = vec!["eupen", "kelmis", "raeren"];
    names.retain(|name| text.contains(name));
    names
}

#[tokio::test]
async fn no_role_short_of_auditor_gets_the_auditors_bundle() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.publish("eupen", true).await;
    let wire = site.wire().await;
    let auditor = site.token("a", "auditor", "").await;
    let clerk = site.token("c", "clerk", "").await;
    let monitor = site.token("m", "monitor", "").await;

    let full = proto::ExportBundleRequest {
        assembly: "eupen".into(),
        auditor: true,
    };
    for (token, expected) in [
        (Some(auditor.as_str()), Code::Ok),
        (Some(&clerk), Code::PermissionDenied),
        (Some(&monitor), Code::PermissionDenied),
        (None, Code::Unauthenticated),
    ] {
        let code = wire.code("AuditService/ExportBundle", token, &full).await;
        assert_eq!(code, expected);
    }

    // The public bundle's route takes the cookie, so it must not give the other to anybody.
    for token in [&clerk, &auditor] {
        let path = "/api/v1/assemblies/eupen/bundle?auditor=true";
        assert_eq!(site.get(path, Some(token)).await.status, 400);
    }
}

#[tokio::test]
async fn a_clerk_cannot_ask_about_an_unreleased_term() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let wire = site.wire().await;
    let clerk = site.token("c", "clerk", "").await;
    let clerk = Some(clerk.as_str());

    let panel = proto::GetPanelRequest {
        assembly: "eupen".into(),
        term: 2,
        cycle: 0,
        ..Default::default()
    };
    let code = wire.code("DrawService/GetPanel", clerk, &panel).await;
    assert_ne!(code, Code::Ok);

    let list = proto::ListInvitationsRequest {
        assembly: "eupen".into(),
        term: 2,
        ..Default::default()
    };
    let code = wire.code("DrawService/ListInvitations", clerk, &list).await;
    assert_ne!(code, Code::Ok);

    let wave = proto::OpenWaveRequest {
        assembly: "eupen".into(),
        term: 2,
        cycle: 0,
        size: Some(Size::LettersPerSeat(1)),
    };
    let code = wire.code("DrawService/OpenWave", clerk, &wave).await;
    assert_ne!(code, Code::Ok);
}

#[tokio::test]
async fn a_clerks_lists_and_reports_hold_only_released_terms() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let wire = site.wire().await;
    let clerk = site.token("c", "clerk", "").await;
    let clerk = Some(clerk.as_str());

    let all = proto::ListPanelsRequest {
        assembly: "eupen".into(),
        ..Default::default()
    };
    let answer = wire.call("DrawService/ListPanels", clerk, &all).await;
    let proto::ListPanelsResponse { panels, .. } = answer.unwrap();
    let terms: Vec<u32> = panels.iter().map(|panel| panel.term).collect();
    assert_eq!(terms, [1]);

    let later = proto::GetSittingBodyRequest {
        assembly: "eupen".into(),
        time: Some(4_000_000_000),
        ..Default::default()
    };
    let answer = wire.call("DrawService/GetSittingBody", clerk, &later).await;
    let proto::GetSittingBodyResponse { members, .. } = answer.unwrap();
    assert!(members.iter().all(|member| member.term == 1));

    let page = site.get("/api/v1/assemblies/eupen/report", clerk).await;
    let answer = page.json();
    let bodies = answer["report"]["bodies"].as_array().unwrap();
    let terms: BTreeSet<_> = bodies.iter().map(|body| body["term"].as_u64()).collect();
    assert_eq!(terms, [Some(1)].into());
}

#[tokio::test]
async fn small_counts_are_hidden_from_the_public_and_monitors() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.publish("eupen", true).await;
    let monitor = site.token("m", "monitor", "").await;
    let clerk = site.token("c", "clerk", "").await;

    // One person of the register lives in the lighthouse.
    for path in ["/api/v1/assemblies/eupen/report", "/assemblies/eupen"] {
        let for_clerk = site.get(path, Some(&clerk)).await.text();
        assert!(for_clerk.contains("lighthouse"), "{path}");

        for token in [None, Some(monitor.as_str())] {
            let page = site.get(path, token).await;
            assert_eq!(page.status, 200);
            assert!(page.text().contains("harbour"), "{path}");
            assert!(!page.text().contains("lighthouse"), "{path}");
        }
    }

    site.publish("eupen", false).await;
    assert_eq!(site.get("/assemblies/eupen", None).await.status, 401);
}
