//! Every address that the port answers, and how the gate treats it. Any other is refused.

use std::sync::LazyLock;

use http::Method;

use super::paths;
use crate::api::operations::{ApiRequest, OPERATIONS, Operation};
use crate::api::proto::{GetStatusRequest, ListAssembliesRequest};
use crate::api::route::Verb;

const HEALTH_CHECK: &str = "/grpc.health.v1.Health/Check";
const HEALTH_WATCH: &str = "/grpc.health.v1.Health/Watch";
const REFLECTION: &str = "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo";
const REFLECTION_ALPHA: &str = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo";

#[derive(Debug)]
pub struct Rule {
    pub method: Method,
    /// A name in braces stands for any one segment.
    pub path: &'static str,
    pub form: Form,
    pub allow: Allow,
    /// Whether a browser's cookie will do in place of a token. A browser sends it unasked, so it
    /// must never open anything that acts.
    pub takes_cookie: bool,
    /// Whether it may go on for long, and so has to be ended when its token is revoked or the
    /// daemon stops.
    pub streams: bool,
    /// Whether its body is a stream of messages that is acted on when it ends.
    pub uploads: bool,
}

/// The form in which the caller understands a refusal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Rpc,
    Json,
    Page,
}

#[derive(Clone, Copy, Debug)]
pub enum Allow {
    Anyone,
    AnyToken,
    /// Whoever the door would let call this operation.
    CallersOf(&'static Operation),
}

static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let of_operations = OPERATIONS.iter().copied().flat_map(rules_of_operation);
    of_operations.chain(other_rules()).collect()
});

/// The rules for a path, one for each method that it takes.
pub fn at(path: &str) -> impl Iterator<Item = &'static Rule> {
    RULES.iter().filter(move |rule| rule.matches(path))
}

fn rules_of_operation(operation: &'static Operation) -> Vec<Rule> {
    let allow = Allow::CallersOf(operation);
    let mut rules = vec![Rule {
        streams: operation.streams,
        uploads: operation.uploads,
        ..Rule::new(Method::POST, operation.rpc_path, Form::Rpc, allow)
    }];

    for route in operation.json {
        rules.push(Rule {
            streams: operation.streams,
            uploads: operation.uploads,
            takes_cookie: route.takes_cookie,
            ..Rule::new(method_of(route.verb), route.path, Form::Json, allow)
        });
    }
    rules
}

fn other_rules() -> Vec<Rule> {
    let rpc = |path, allow| Rule::new(Method::POST, path, Form::Rpc, allow);
    let streaming_rpc = |path, allow| Rule {
        streams: true,
        ..rpc(path, allow)
    };
    let get = |path, allow| Rule::new(Method::GET, path, Form::Json, allow);
    let page = |path, first_call| Rule {
        takes_cookie: true,
        ..Rule::new(Method::GET, path, Form::Page, Allow::CallersOf(first_call))
    };
    let open_page = |method, path| Rule::new(method, path, Form::Page, Allow::Anyone);

    vec![
        rpc(HEALTH_CHECK, Allow::Anyone),
        streaming_rpc(HEALTH_WATCH, Allow::Anyone),
        streaming_rpc(REFLECTION, Allow::AnyToken),
        streaming_rpc(REFLECTION_ALPHA, Allow::AnyToken),
        get(paths::HEALTH, Allow::Anyone),
        get(paths::READY, Allow::Anyone),
        get(paths::METRICS, Allow::AnyToken),
        get(paths::OPENAPI, Allow::Anyone),
        get(paths::STYLE, Allow::Anyone),
        get(paths::ICON, Allow::Anyone),
        page(paths::INDEX, ListAssembliesRequest::OPERATION),
        page(paths::ASSEMBLY_PAGE, GetStatusRequest::OPERATION),
        open_page(Method::GET, paths::SIGN_IN),
        open_page(Method::POST, paths::SIGN_IN),
        open_page(Method::POST, paths::SIGN_OUT),
    ]
}

fn method_of(verb: Verb) -> Method {
    match verb {
        Verb::Get => Method::GET,
        Verb::Post => Method::POST,
        Verb::Put => Method::PUT,
        Verb::Delete => Method::DELETE,
    }
}

impl Rule {
    fn new(method: Method, path: &'static str, form: Form, allow: Allow) -> Self {
        Self {
            method,
            path,
            form,
            allow,
            takes_cookie: false,
            streams: false,
            uploads: false,
        }
    }

    pub fn takes(&self, method: &Method) -> bool {
        self.method == method || (self.method == Method::GET && method == Method::HEAD)
    }

    fn matches(&self, mut path: &str) -> bool {
        let mut pattern = self.path;
        while let Some((fixed, parameter)) = pattern.split_once('{') {
            let Some(rest) = path.strip_prefix(fixed) else {
                return false;
            };
            let segment_end = rest.find('/').unwrap_or(rest.len());
            if segment_end == 0 {
                return false;
            }

            path = &rest[segment_end..];
            pattern = parameter.split_once('}').map_or("", |(_, after)| after);
        }
        pattern == path
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use prost::Message;
    use prost_types::FileDescriptorSet;

    use super::*;
    use crate::api::proto;

    #[test]
    fn rules_and_service_descriptors_list_the_same_rpcs() {
        let sets = [
            proto::DESCRIPTORS,
            tonic_health::pb::FILE_DESCRIPTOR_SET,
            tonic_reflection::pb::v1::FILE_DESCRIPTOR_SET,
            tonic_reflection::pb::v1alpha::FILE_DESCRIPTOR_SET,
        ];
        let files = sets.map(|set| FileDescriptorSet::decode(set).unwrap().file);

        let mut described = BTreeMap::new();
        for file in files.iter().flatten() {
            for service in &file.service {
                for rpc in &service.method {
                    let path = format!("/{}.{}/{}", file.package(), service.name(), rpc.name());
                    described.insert(path, rpc.client_streaming() || rpc.server_streaming());
                }
            }
        }

        let ruled: BTreeMap<_, _> = RULES
            .iter()
            .filter(|rule| rule.form == Form::Rpc)
            .map(|rule| (rule.path.to_owned(), rule.streams))
            .collect();
        assert_eq!(ruled, described);
    }

    #[test]
    fn no_request_matches_two_rules_whatever_an_assembly_is_called() {
        for rule in RULES.iter() {
            for name in ["eupen", "plan", "report", "checkpoint.json", "proofs"] {
                let path = rule.path.replace("{assembly}", name);
                let found: Vec<_> = at(&path)
                    .filter(|other| other.takes(&rule.method))
                    .map(|other| other.path)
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
            "/api/v1/assemblies/a/terms//panel",
            "/api/v1/assemblies/a/terms/1/2/panel",
            "/HEALTHZ",
        ] {
            assert_eq!(at(path).count(), 0, "{path}");
        }
    }
}
