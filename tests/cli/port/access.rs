//! Every RPC and route against every kind of caller.

use std::collections::{BTreeMap, BTreeSet};

use http::Method;
use prost::Message;
use prost::encoding::{bool, message, string};
use prost_types::{FieldDescriptorProto, FileDescriptorSet};
use tonic::Code;

use super::site::{Site, proto, settings};
use super::wire::{self, Wire, fetch, framed, request, rpc_request};

/// Who besides an admin is let in: a(n)yone, the (p)ublic once published, (m)onitor, (a)uditor, (c)lerk.
/// It is written from docs/api.md, apart from the daemon's own table.
const EXPECTED: &[(&str, &str)] = &[
    (
        "nmac",
        "Check Watch /healthz /readyz /sign-in /sign-out /style.css /favicon.svg",
    ),
    (
        "pmac",
        "ListAssemblies GetStatus ListLogEntries GetCheckpoint GetInclusionProof GetConsistencyProof",
    ),
    (
        "pmac",
        "GetReport ExportBundle / /assemblies/{assembly} API API/{assembly} API/{assembly}/report",
    ),
    (
        "pmac",
        "API/{assembly}/log API/{assembly}/checkpoint API/{assembly}/checkpoint.json API/{assembly}/bundle",
    ),
    (
        "pmac",
        "API/{assembly}/proofs/inclusion API/{assembly}/proofs/consistency",
    ),
    ("mac", "WatchEvents ServerReflectionInfo /metrics"),
    (
        "ac",
        "SummarizeRegister GetPanel ListPanels GetSittingBody ListInvitations API/{assembly}/summary",
    ),
    ("a", "GetPlanStructure API/{assembly}/plan"),
    (
        "c",
        "CreateAssembly UpdateSettings Enroll UpdatePerson Withdraw Erase GetPerson ListPeople GetReceipt",
    ),
    (
        "c",
        "Commit Renew AnnounceTerm ReleaseTerm SubmitRandomness Abandon OpenWave RecordReplies CloseWave",
    ),
    ("c", "Substitute"),
    ("", "CreateToken ListTokens RevokeToken SetPublished Backup"),
];

fn admitted(name: &str) -> &'static str {
    let name = name.replace("/api/v1/assemblies", "API");
    let row = EXPECTED
        .iter()
        .find(|(_, names)| names.split(' ').any(|listed| listed == name));
    row.unwrap_or_else(|| panic!("{name} is new: decide who may call it"))
        .0
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    Admitted,
    NeedsToken,
    Forbidden,
}

enum Door {
    Rpc {
        path: String,
        fields: Vec<FieldDescriptorProto>,
    },
    Route(&'static str),
}

/// Every RPC in the descriptors, and every route that the router can name.
fn doors() -> Vec<Door> {
    let sets = [
        proto::DESCRIPTORS,
        tonic_health::pb::FILE_DESCRIPTOR_SET,
        tonic_reflection::pb::v1::FILE_DESCRIPTOR_SET,
        tonic_reflection::pb::v1alpha::FILE_DESCRIPTOR_SET,
    ];
    let mut doors = Vec::new();
    for file in sets
        .into_iter()
        .flat_map(|set| FileDescriptorSet::decode(set).unwrap().file)
    {
        for (service, method) in file
            .service
            .iter()
            .flat_map(|s| s.method.iter().map(move |m| (s, m)))
        {
            let input = file
                .message_type
                .iter()
                .find(|m| method.input_type().ends_with(&format!(".{}", m.name())));
            let path = format!("/{}.{}/{}", file.package(), service.name(), method.name());
            doors.push(Door::Rpc {
                path,
                fields: input.unwrap().field.clone(),
            });
        }
    }
    let routes = include_str!("../../../src/server/access/routes.rs");
    doors.extend(
        routes
            .lines()
            .filter_map(|line| line.split('"').nth(1))
            .map(Door::Route),
    );
    doors
}

impl Door {
    fn name(&self) -> &str {
        match self {
            Self::Rpc { path, .. } => path.rsplit('/').next().unwrap(),
            Self::Route(path) => path,
        }
    }

    fn names_an_assembly(&self) -> bool {
        match self {
            Self::Rpc { fields, .. } => fields
                .iter()
                .any(|field| matches!(field.name(), "assembly" | "settings")),
            Self::Route(path) => path.contains("{assembly}"),
        }
    }

    /// Asks about an assembly and says no more, so that little changes. Returns also what was said in refusal.
    async fn knock(
        &self,
        site: &Site,
        wire: &Wire,
        token: Option<&str>,
        about: (&str, bool),
    ) -> (Verdict, String) {
        let (assembly, published) = about;
        match self {
            Self::Rpc { path, fields } => {
                let mut bytes = Vec::new();
                for (name, number) in fields
                    .iter()
                    .map(|field| (field.name(), field.number() as u32))
                {
                    match name {
                        "assembly" => string::encode(number, &assembly.to_owned(), &mut bytes),
                        "settings" => message::encode(number, &settings(assembly), &mut bytes),
                        "published" => bool::encode(number, &published, &mut bytes),
                        _ => {}
                    }
                }
                let first = async {
                    wire.open(rpc_request(path, token), framed(&bytes))
                        .await?
                        .next()
                        .await
                };
                let status = first.await.err().unwrap_or(tonic::Status::ok(""));
                let verdict = match status.code() {
                    Code::Unauthenticated => Verdict::NeedsToken,
                    Code::PermissionDenied => Verdict::Forbidden,
                    Code::Unimplemented | Code::Internal | Code::Unknown => {
                        panic!("{path}: {status}")
                    }
                    _ => Verdict::Admitted,
                };
                (verdict, status.message().to_owned())
            }
            Self::Route(path) => {
                let method = if *path == "/sign-out" {
                    Method::POST
                } else {
                    Method::GET
                };
                let query = if path.ends_with("consistency") {
                    "?old_size=1"
                } else {
                    ""
                };
                let uri = path.replace("{assembly}", assembly) + query;
                let page = fetch(site.address, request(method, &uri, token), ()).await;
                let verdict = match page.status {
                    200 | 303 => Verdict::Admitted,
                    401 => Verdict::NeedsToken,
                    403 => Verdict::Forbidden,
                    status => panic!("{path}: {status} {}", page.text()),
                };
                (verdict, page.text())
            }
        }
    }
}

#[tokio::test]
async fn every_rpc_and_route_admits_exactly_the_roles_that_it_should() {
    let site = Site::start(&["--max-failed-sign-ins", "10000"]);
    site.running_assembly("eupen").await;
    let wire = site.wire().await;
    let mut tokens = BTreeMap::new();
    for (role, scope) in ["admin", "clerk", "auditor", "monitor"]
        .into_iter()
        .flat_map(|r| [(r, ""), (r, "eupen")])
    {
        tokens.insert(
            (role, scope),
            site.token(&format!("{role}-{scope}"), role, scope).await,
        );
    }
    let revoked = site.token("former", "admin", "").await;
    site.revoke("former").await;

    let doors = doors();
    let listed: usize = EXPECTED
        .iter()
        .map(|(_, names)| names.split(' ').count())
        .sum();
    assert_eq!(
        doors.iter().map(Door::name).collect::<BTreeSet<_>>().len(),
        listed
    );
    for published in [false, true] {
        site.publish("eupen", published).await;
        for door in &doors {
            let (name, admitted) = (door.name(), admitted(door.name()));
            let knock = async |token| {
                door.knock(&site, &wire, token, ("eupen", published))
                    .await
                    .0
            };
            let open = admitted.contains('n') || (published && admitted.contains('p'));
            let stranger = if open {
                Verdict::Admitted
            } else {
                Verdict::NeedsToken
            };
            assert_eq!(
                knock(None).await,
                stranger,
                "{name} without a token, published: {published}"
            );
            assert_eq!(
                knock(Some(&revoked)).await,
                Verdict::NeedsToken,
                "{name} with a revoked token"
            );
            assert_eq!(
                knock(Some("allot_wrong")).await,
                Verdict::NeedsToken,
                "{name} with a wrong token"
            );
            for (&(role, scope), token) in &tokens {
                let may = if role == "admin" {
                    name != "Backup" || scope.is_empty()
                } else {
                    admitted.contains(&role[..1])
                };
                let expected = if may {
                    Verdict::Admitted
                } else {
                    Verdict::Forbidden
                };
                assert_eq!(
                    knock(Some(token)).await,
                    expected,
                    "{name} as {role} {scope}, published: {published}"
                );
            }
        }
    }
}

#[tokio::test]
async fn nobody_learns_anything_of_an_assembly_beyond_their_reach() {
    let site = Site::start(&[]);
    for name in ["eupen", "kelmis", "raeren"] {
        site.running_assembly(name).await;
    }
    site.publish("eupen", true).await;
    site.publish("raeren", true).await;
    let wire = site.wire().await;
    let mut callers = vec![None];
    for role in ["admin", "clerk", "auditor", "monitor"] {
        callers.push(Some(
            site.token(&format!("{role}-of-one"), role, "eupen").await,
        ));
    }
    for token in callers.iter().map(Option::as_deref) {
        for door in doors().iter().filter(|door| door.names_an_assembly()) {
            let hidden = door.knock(&site, &wire, token, ("kelmis", true)).await;
            assert_ne!(hidden.0, Verdict::Admitted, "{}", door.name());
            assert_eq!(
                door.knock(&site, &wire, token, ("nowhere", true)).await,
                hidden,
                "{}",
                door.name()
            );
            if token.is_some() {
                assert_eq!(
                    door.knock(&site, &wire, token, ("raeren", true)).await,
                    hidden,
                    "{}",
                    door.name()
                );
            }
        }
        for path in ["/", "/api/v1/assemblies", "/metrics"]
            .into_iter()
            .filter(|&p| token.is_some() || p != "/metrics")
        {
            let text = site.get(path, token).await.text();
            assert!(
                text.contains("eupen") && !text.contains("kelmis"),
                "{path}: {text}"
            );
            assert_eq!(text.contains("raeren"), token.is_none(), "{path}: {text}");
        }
    }
}

#[tokio::test]
async fn no_role_short_of_auditor_learns_an_unreleased_seat() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.publish("eupen", true).await;
    let wire = site.wire().await;
    let (auditor, clerk) = (
        site.token("a", "auditor", "").await,
        site.token("c", "clerk", "").await,
    );
    let monitor = site.token("m", "monitor", "").await;
    let assembly = || "eupen".to_owned();

    let full = proto::ExportBundleRequest {
        assembly: assembly(),
        auditor: true,
    };
    for (token, expected) in [
        (Some(&auditor), Code::Ok),
        (Some(&clerk), Code::PermissionDenied),
        (Some(&monitor), Code::PermissionDenied),
        (None, Code::Unauthenticated),
    ] {
        assert_eq!(
            wire.code(
                "AuditService/ExportBundle",
                token.map(String::as_str),
                &full
            )
            .await,
            expected
        );
    }
    assert_eq!(
        site.get("/api/v1/assemblies/eupen/bundle?auditor=true", Some(&clerk))
            .await
            .status,
        400
    );

    let clerk = Some(clerk.as_str());
    let panel = proto::GetPanelRequest {
        assembly: assembly(),
        term: 2,
        cycle: 0,
    };
    assert_ne!(
        wire.code("DrawService/GetPanel", clerk, &panel).await,
        Code::Ok
    );
    let letters = proto::ListInvitationsRequest {
        assembly: assembly(),
        term: 2,
        ..Default::default()
    };
    assert_ne!(
        wire.code("DrawService/ListInvitations", clerk, &letters)
            .await,
        Code::Ok
    );
    let size = Some(proto::open_wave_request::Size::LettersPerSeat(1));
    let wave = proto::OpenWaveRequest {
        assembly: assembly(),
        term: 2,
        cycle: 0,
        size,
    };
    assert_ne!(
        wire.code("DrawService/OpenWave", clerk, &wave).await,
        Code::Ok
    );

    let all = proto::ListPanelsRequest {
        assembly: assembly(),
        ..Default::default()
    };
    let all: proto::ListPanelsResponse = wire
        .call("DrawService/ListPanels", clerk, &all)
        .await
        .unwrap();
    assert_eq!(
        all.panels
            .iter()
            .map(|panel| panel.term)
            .collect::<Vec<_>>(),
        [1]
    );
    let later = proto::GetSittingBodyRequest {
        assembly: assembly(),
        time: Some(4_000_000_000),
    };
    let later: proto::GetSittingBodyResponse = wire
        .call("DrawService/GetSittingBody", clerk, &later)
        .await
        .unwrap();
    assert!(later.members.iter().all(|member| member.term == 1));
    let report = site
        .get("/api/v1/assemblies/eupen/report", clerk)
        .await
        .json();
    let terms: BTreeSet<_> = report["report"]["bodies"]
        .as_array()
        .unwrap()
        .iter()
        .map(|b| b["term"].as_u64())
        .collect();
    assert_eq!(terms, [Some(1)].into());
}

#[tokio::test]
async fn small_counts_are_hidden_from_the_public_and_monitors() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.publish("eupen", true).await;
    let (monitor, clerk) = (
        site.token("m", "monitor", "").await,
        site.token("c", "clerk", "").await,
    );
    // One person of the register lives in the lighthouse.
    for path in ["/api/v1/assemblies/eupen/report", "/assemblies/eupen"] {
        assert!(
            site.get(path, Some(&clerk))
                .await
                .text()
                .contains("lighthouse"),
            "{path}"
        );
        for token in [None, Some(monitor.as_str())] {
            let page = site.get(path, token).await;
            assert_eq!(page.status, 200);
            assert!(
                page.text().contains("harbour") && !page.text().contains("lighthouse"),
                "{path}"
            );
        }
    }
    site.publish("eupen", false).await;
    assert_eq!(site.get("/assemblies/eupen", None).await.status, 401);
}

#[tokio::test]
async fn what_has_no_rule_is_refused_even_to_an_admin() {
    let site = Site::start(&[]);
    let admin = site.admin();
    let unknown = site
        .wire()
        .await
        .stream("DrawService/Rig", admin, &())
        .await;
    assert_eq!(wire::code(unknown), Code::Unimplemented);
    for (method, path, status) in [
        (Method::GET, "/admin.token", 404),
        (Method::GET, "/api/v1/tokens", 404),
        (Method::DELETE, "/api/v1/assemblies/eupen", 405),
        (Method::GET, "/sign-out", 405),
        (Method::GET, "/allot.v1.AdminService/ListTokens", 405),
        (Method::POST, "/allot.v1.AdminService/ListTokens", 415),
    ] {
        assert_eq!(
            fetch(site.address, request(method, path, admin), ())
                .await
                .status,
            status,
            "{path}"
        );
    }
}
