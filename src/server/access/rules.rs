//! The one table of who may call what. Whatever it does not list is refused.

use http::Method;

use super::Role::{self, Admin, Auditor, Clerk, Monitor};
use super::routes;

#[derive(Clone, Copy, Debug)]
pub enum Allow {
    Anyone,
    /// Every role, and for published assemblies callers without a token.
    Public,
    Roles(&'static [Role]),
}

const ANYONE: Allow = Allow::Anyone;
const PUBLIC: Allow = Allow::Public;
const ANY_ROLE: Allow = Allow::Roles(&[Admin, Clerk, Auditor, Monitor]);
const CLERK_OR_AUDITOR: Allow = Allow::Roles(&[Admin, Clerk, Auditor]);
const CLERK: Allow = Allow::Roles(&[Admin, Clerk]);
const AUDITOR: Allow = Allow::Roles(&[Admin, Auditor]);
const ADMIN: Allow = Allow::Roles(&[Admin]);

/// What a caller gets back, refusals included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Rpc,
    Json,
    Page,
    /// Probes, metrics and static assets. A browser's cookie counts for nothing here.
    Plain,
}

#[derive(Debug)]
pub struct Rule {
    pub method: Method,
    /// `{assembly}` stands for any one segment.
    pub path: &'static str,
    pub form: Form,
    pub allow: Allow,
    /// Whether it may go on for long, and so has to be ended when its token is revoked or the daemon stops.
    pub streams: bool,
}

const fn rpc(path: &'static str, allow: Allow) -> Rule {
    Rule {
        method: Method::POST,
        path,
        form: Form::Rpc,
        allow,
        streams: false,
    }
}

const fn stream(path: &'static str, allow: Allow) -> Rule {
    Rule {
        method: Method::POST,
        path,
        form: Form::Rpc,
        allow,
        streams: true,
    }
}

const fn get(path: &'static str, form: Form, allow: Allow) -> Rule {
    Rule {
        method: Method::GET,
        path,
        form,
        allow,
        streams: false,
    }
}

const fn post(path: &'static str, allow: Allow) -> Rule {
    Rule {
        method: Method::POST,
        path,
        form: Form::Page,
        allow,
        streams: false,
    }
}

/// A route that gives an RPC's answer stands right below it.
static RULES: &[Rule] = &[
    rpc("/allot.v1.EnrollmentService/CreateAssembly", CLERK),
    rpc("/allot.v1.EnrollmentService/ListAssemblies", PUBLIC),
    get(routes::ASSEMBLIES, Form::Json, PUBLIC),
    rpc("/allot.v1.EnrollmentService/UpdateSettings", CLERK),
    stream("/allot.v1.EnrollmentService/Enroll", CLERK),
    rpc("/allot.v1.EnrollmentService/UpdatePerson", CLERK),
    rpc("/allot.v1.EnrollmentService/Withdraw", CLERK),
    rpc("/allot.v1.EnrollmentService/Erase", CLERK),
    rpc("/allot.v1.EnrollmentService/GetPerson", CLERK),
    stream("/allot.v1.EnrollmentService/ListPeople", CLERK),
    rpc(
        "/allot.v1.EnrollmentService/SummarizeRegister",
        CLERK_OR_AUDITOR,
    ),
    get(routes::SUMMARY, Form::Json, CLERK_OR_AUDITOR),
    rpc("/allot.v1.EnrollmentService/GetReceipt", CLERK),
    rpc("/allot.v1.DrawService/Commit", CLERK),
    rpc("/allot.v1.DrawService/Renew", CLERK),
    rpc("/allot.v1.DrawService/GetStatus", PUBLIC),
    get(routes::STATUS, Form::Json, PUBLIC),
    rpc("/allot.v1.DrawService/AnnounceTerm", CLERK),
    rpc("/allot.v1.DrawService/ReleaseTerm", CLERK),
    rpc("/allot.v1.DrawService/SubmitRandomness", CLERK),
    rpc("/allot.v1.DrawService/Abandon", CLERK),
    rpc("/allot.v1.DrawService/GetPanel", CLERK_OR_AUDITOR),
    rpc("/allot.v1.DrawService/ListPanels", CLERK_OR_AUDITOR),
    rpc("/allot.v1.DrawService/GetSittingBody", CLERK_OR_AUDITOR),
    rpc("/allot.v1.DrawService/OpenWave", CLERK),
    rpc("/allot.v1.DrawService/ListInvitations", CLERK_OR_AUDITOR),
    rpc("/allot.v1.DrawService/RecordReplies", CLERK),
    rpc("/allot.v1.DrawService/CloseWave", CLERK),
    rpc("/allot.v1.DrawService/Substitute", CLERK),
    stream("/allot.v1.DrawService/WatchEvents", ANY_ROLE),
    rpc("/allot.v1.AuditService/ListLogEntries", PUBLIC),
    get(routes::LOG, Form::Json, PUBLIC),
    rpc("/allot.v1.AuditService/GetCheckpoint", PUBLIC),
    get(routes::CHECKPOINT, Form::Json, PUBLIC),
    get(routes::CHECKPOINT_JSON, Form::Json, PUBLIC),
    rpc("/allot.v1.AuditService/GetInclusionProof", PUBLIC),
    get(routes::INCLUSION, Form::Json, PUBLIC),
    rpc("/allot.v1.AuditService/GetConsistencyProof", PUBLIC),
    get(routes::CONSISTENCY, Form::Json, PUBLIC),
    rpc("/allot.v1.AuditService/GetReport", PUBLIC),
    get(routes::REPORT, Form::Json, PUBLIC),
    rpc("/allot.v1.AuditService/GetPlanStructure", AUDITOR),
    get(routes::PLAN, Form::Json, AUDITOR),
    // The service asks `Caller::require_auditor` before it gives the auditor's bundle.
    stream("/allot.v1.AuditService/ExportBundle", PUBLIC),
    Rule {
        method: Method::GET,
        path: routes::BUNDLE,
        form: Form::Json,
        allow: PUBLIC,
        streams: true,
    },
    rpc("/allot.v1.AdminService/CreateToken", ADMIN),
    rpc("/allot.v1.AdminService/ListTokens", ADMIN),
    rpc("/allot.v1.AdminService/RevokeToken", ADMIN),
    rpc("/allot.v1.AdminService/SetPublished", ADMIN),
    stream("/allot.v1.AdminService/Backup", ADMIN),
    rpc("/grpc.health.v1.Health/Check", ANYONE),
    stream("/grpc.health.v1.Health/Watch", ANYONE),
    stream(
        "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo",
        ANY_ROLE,
    ),
    stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
        ANY_ROLE,
    ),
    get(routes::HEALTH, Form::Plain, ANYONE),
    get(routes::READY, Form::Plain, ANYONE),
    get(routes::METRICS, Form::Plain, ANY_ROLE),
    get(routes::STYLE, Form::Plain, ANYONE),
    get(routes::ICON, Form::Plain, ANYONE),
    get(routes::INDEX, Form::Page, PUBLIC),
    get(routes::ASSEMBLY_PAGE, Form::Page, PUBLIC),
    get(routes::SIGN_IN, Form::Page, ANYONE),
    post(routes::SIGN_IN, ANYONE),
    post(routes::SIGN_OUT, ANYONE),
];

/// The rules for a path, one for each method that it takes.
pub fn at(path: &str) -> impl Iterator<Item = &'static Rule> {
    RULES
        .iter()
        .filter(move |rule| match rule.path.split_once("{assembly}") {
            None => rule.path == path,
            Some((before, after)) => path
                .strip_prefix(before)
                .and_then(|rest| rest.strip_suffix(after))
                .is_some_and(|name| !name.is_empty() && !name.contains('/')),
        })
}

impl Rule {
    pub fn takes(&self, method: &Method) -> bool {
        self.method == method || (self.method == Method::GET && method == Method::HEAD)
    }

    /// A browser sends its cookie unasked, so the cookie must never open anything that acts.
    pub fn takes_cookie(&self) -> bool {
        self.method == Method::GET
            && matches!(self.form, Form::Json | Form::Page)
            && !matches!(self.allow, Allow::Anyone)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use prost::Message;

    use super::*;

    #[test]
    fn rules_and_service_descriptors_list_the_same_rpcs() {
        let mut described = BTreeMap::new();
        for set in [
            crate::api::proto::DESCRIPTORS,
            tonic_health::pb::FILE_DESCRIPTOR_SET,
            tonic_reflection::pb::v1::FILE_DESCRIPTOR_SET,
            tonic_reflection::pb::v1alpha::FILE_DESCRIPTOR_SET,
        ] {
            for file in prost_types::FileDescriptorSet::decode(set).unwrap().file {
                for (service, method) in file
                    .service
                    .iter()
                    .flat_map(|s| s.method.iter().map(move |m| (s, m)))
                {
                    let path = format!("/{}.{}/{}", file.package(), service.name(), method.name());
                    described.insert(path, method.client_streaming() || method.server_streaming());
                }
            }
        }
        let rpcs = RULES.iter().filter(|rule| rule.form == Form::Rpc);
        assert_eq!(
            rpcs.map(|rule| (rule.path.to_owned(), rule.streams))
                .collect::<BTreeMap<_, _>>(),
            described
        );
    }

    #[test]
    fn no_request_matches_two_rules_whatever_an_assembly_is_called() {
        for rule in RULES {
            for name in ["eupen", "plan", "report", "checkpoint.json", "proofs"] {
                let path = rule.path.replace("{assembly}", name);
                let found: Vec<_> = at(&path)
                    .filter(|other| other.takes(&rule.method))
                    .map(|r| r.path)
                    .collect();
                assert_eq!(found, [rule.path]);
            }
        }
    }

    #[test]
    fn near_misses_match_nothing() {
        for path in [
            "",
            "//",
            "/metrics/",
            "/assemblies/",
            "/assemblies/a/b",
            "/api/v1/assemblies//plan",
            "/HEALTHZ",
        ] {
            assert_eq!(at(path).count(), 0, "{path}");
        }
    }
}
