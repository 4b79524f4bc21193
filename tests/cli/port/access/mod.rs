//! Every RPC and route against every kind of caller.

mod entrances;
mod secrecy;
mod volunteers;

use std::collections::BTreeSet;

use http::Method;
use serde_json::json;
use tonic::Code;

use self::entrances::{Credentials, Entrance, Subject, Verdict, described_routes, entrances};
use super::site::Site;
use super::wire::{self, fetch, request};

/// Those that can be confined to one assembly, which "backup" cannot.
const ROLES: [&str; 4] = ["admin", "clerk", "auditor", "monitor"];

/// Who besides an admin is let in. "public" is a caller without a token, once the assembly is
/// published. This is written from docs/api.md, so that it catches a slip in the daemon's table.
const EXPECTED: &[(&str, &str)] = &[
    (
        "anyone monitor auditor clerk backup",
        "Check Watch /healthz /readyz /sign-in /sign-out /style.css /favicon.svg \
         /api/v1/openapi.json",
    ),
    (
        "public monitor auditor clerk",
        "ListAssemblies GetStatus ListLogEntries GetCheckpoint GetCheckpoint_checkpoint \
         GetInclusionProof GetConsistencyProof GetReport ExportBundle / /assemblies/{assembly}",
    ),
    (
        "monitor auditor clerk",
        "WatchEvents ServerReflectionInfo /metrics",
    ),
    (
        "auditor clerk",
        "SummarizeRegister GetPanel ListPanels GetSittingBody ListInvitations GetPool \
         ListQuestions",
    ),
    (
        "auditor",
        "GetPlanStructure ExportBundle_auditor_bundle ListTickets",
    ),
    (
        "clerk",
        "CreateAssembly UpdateSettings Enroll UpdatePerson Withdraw Erase GetPerson ListPeople \
         GetReceipt Commit Renew AnnounceTerm ReleaseTerm SubmitRandomness Abandon OpenWave \
         RecordReplies CloseWave Substitute Reinstate Resume ListDue EraseDue Mail ListLetters Register \
         GetRegistration ListRegistrations Forget ClosePool ListFormerMembers",
    ),
    (
        "",
        "CreateToken ListTokens RevokeToken SetPublished CorrectDate Scrub DeleteAssembly",
    ),
    ("backup", "Backup"),
];

/// An operation that [`EXPECTED`] lacks is held to what the OpenAPI file promises.
fn admitted(name: &str) -> String {
    for (who, names) in EXPECTED {
        if names.split(' ').any(|listed| listed == name) {
            return who.to_string();
        }
    }

    let route = described_routes()
        .into_iter()
        .map(|route| route.description)
        .find(|route| route["operationId"] == name)
        .unwrap_or_else(|| panic!("{name} is new: decide who may call it"));
    let ways_in = route["security"].as_array().unwrap();
    let is_public = ways_in.contains(&json!({}));
    let public = if is_public { "public" } else { "" };
    format!("{public} {}", route["x-roles"])
}

fn verdict_for_stranger(entrance: &Entrance, published: bool) -> Verdict {
    let admitted = admitted(&entrance.name);
    if admitted.contains("anyone") || (published && admitted.contains("public")) {
        Verdict::Admitted
    } else {
        Verdict::NeedsToken
    }
}

/// Somebody with a token for the whole daemon or for Eupen, and a browser signed in with it.
struct Holder {
    role: &'static str,
    scope: &'static str,
    token: String,
    cookie: String,
}

impl Holder {
    async fn of_every_kind(site: &Site) -> Vec<Self> {
        let mut holders = Vec::new();
        let confined = ROLES
            .into_iter()
            .flat_map(|role| [(role, ""), (role, "eupen")]);
        for (role, scope) in confined.chain([("backup", "")]) {
            let token = site.token(&format!("{role}-{scope}"), role, scope).await;
            holders.push(Self {
                role,
                scope,
                cookie: sign_in(site, &token).await,
                token,
            });
        }
        holders
    }

    fn verdict(&self, entrance: &Entrance) -> Verdict {
        let may = match self.role {
            "admin" => {
                !matches!(&*entrance.name, "Backup" | "DeleteAssembly") || self.scope.is_empty()
            }
            role => admitted(&entrance.name).contains(role),
        };
        if may {
            Verdict::Admitted
        } else {
            Verdict::Forbidden
        }
    }
}

/// Returns the cookie.
async fn sign_in(site: &Site, token: &str) -> String {
    let form = request(Method::POST, "/sign-in", None)
        .header("content-type", "application/x-www-form-urlencoded");
    let page = fetch(site.address, form, format!("token={token}")).await;
    page.header("set-cookie").split(';').next().unwrap().into()
}

#[test]
fn everything_that_is_expected_exists() {
    let names: BTreeSet<String> = entrances().into_iter().map(|known| known.name).collect();
    for expected in EXPECTED.iter().flat_map(|(_, names)| names.split(' ')) {
        assert!(names.contains(expected), "{expected}");
    }
}

#[test]
fn the_openapi_file_names_the_expected_roles() {
    for route in described_routes() {
        let name = route.description["operationId"].as_str().unwrap();
        let mut expected = [ROLES.as_slice(), &["backup"]].concat();
        expected.retain(|&role| role == "admin" || admitted(name).contains(role));
        assert_eq!(route.description["x-roles"], json!(expected), "{name}");
    }
}

#[tokio::test]
async fn every_rpc_and_route_admits_exactly_the_roles_that_it_should() {
    let site = Site::start(&["--max-failed-sign-ins", "10000"]);
    site.running_assembly("eupen").await;
    let wire = site.wire().await;
    let holders = Holder::of_every_kind(&site).await;
    let revoked = site.token("former", "admin", "").await;
    site.revoke("former").await;

    for published in [false, true] {
        site.publish("eupen", published).await;
        let assembly = "eupen";
        let subject = Subject {
            assembly,
            published,
        };

        for entrance in entrances() {
            let check = async |credentials: Credentials<'_>, expected: Verdict, who: &str| {
                let outcome = entrance.attempt(&site, &wire, credentials, subject).await;
                let case = format!("{} as {who}, published: {published}", entrance.path);
                assert_eq!(outcome.verdict, expected, "{case}: {}", outcome.words);
            };

            let stranger = verdict_for_stranger(&entrance, published);
            check(Credentials::None, stranger, "a stranger").await;
            for token in [revoked.as_str(), "allot_wrong"] {
                check(Credentials::Token(token), Verdict::NeedsToken, token).await;
            }

            for holder in &holders {
                let who = format!("{} {}", holder.role, holder.scope);
                let verdict = holder.verdict(&entrance);
                check(Credentials::Token(&holder.token), verdict, &who).await;

                // Where the cookie counts for nothing, its holder is a stranger.
                let cookie = Credentials::Cookie(&holder.cookie);
                let who = format!("the browser of {who}");
                if entrance.is_open_to_cookie() {
                    check(cookie, verdict, &who).await;
                } else if entrance.path != "/sign-out" {
                    check(cookie, stranger, &who).await;
                }
            }
        }
    }
}

#[tokio::test]
async fn a_route_that_ignores_the_cookie_does_not_sign_the_browser_out() {
    let site = Site::start(&[]);
    let cookie = sign_in(&site, site.admin().unwrap()).await;

    let tokens = request(Method::GET, "/api/v1/tokens", None).header("cookie", cookie);
    let page = fetch(site.address, tokens, ()).await;
    assert_eq!(page.status, 401);
    assert_eq!(page.header("set-cookie"), "");
}

#[tokio::test]
async fn what_has_no_rule_is_refused_even_to_an_admin() {
    let site = Site::start(&[]);
    let admin = site.admin();

    let wire = site.wire().await;
    let unknown = wire.stream("DrawService/Rig", admin, &()).await;
    assert_eq!(wire::code(unknown), Code::Unimplemented);

    for (method, path, status) in [
        (Method::GET, "/admin.token", 404),
        (Method::GET, "/api/v1/secrets", 404),
        (Method::DELETE, "/api/v1/assemblies/eupen", 405),
        (Method::GET, "/api/v1/assemblies/eupen/commit", 405),
        (Method::GET, "/sign-out", 405),
        (Method::GET, "/allot.v1.AdminService/ListTokens", 405),
        (Method::POST, "/allot.v1.AdminService/ListTokens", 415),
    ] {
        let page = fetch(site.address, request(method, path, admin), ()).await;
        assert_eq!(page.status, status, "{path}");
    }
}
