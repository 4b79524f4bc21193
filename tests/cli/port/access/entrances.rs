//! Every RPC and route, and a harmless way to try each.

use http::Method;
use http::request::Builder;
use prost::Message;
use prost::encoding::{bool, message, string};
use prost_types::{FieldDescriptorProto, FileDescriptorProto, FileDescriptorSet};
use serde_json::{Value, json};
use tonic::{Code, Status};

use crate::port::site::{Site, proto, settings};
use crate::port::wire::{Wire, fetch, framed, request, rpc_request};

const OPENAPI: &str = include_str!("../../../../proto/openapi.json");
const OTHER_PATHS: &str = include_str!("../../../../src/server/access/paths.rs");

/// No change, and nothing that gives a person or a token, may ever be added here.
const OPEN_TO_COOKIE: &[&str] = &[
    "/",
    "/assemblies/{assembly}",
    "/api/v1/assemblies",
    "/api/v1/assemblies/{assembly}",
    "/api/v1/assemblies/{assembly}/bundle",
    "/api/v1/assemblies/{assembly}/checkpoint",
    "/api/v1/assemblies/{assembly}/checkpoint.json",
    "/api/v1/assemblies/{assembly}/log",
    "/api/v1/assemblies/{assembly}/plan",
    "/api/v1/assemblies/{assembly}/proofs/consistency",
    "/api/v1/assemblies/{assembly}/proofs/inclusion",
    "/api/v1/assemblies/{assembly}/report",
    "/api/v1/assemblies/{assembly}/summary",
];

pub struct Entrance {
    /// The RPC's name, or the route's `operationId`, or else its path.
    pub name: String,
    pub path: String,
    kind: Kind,
}

enum Kind {
    /// With the fields of its request.
    Rpc(Vec<FieldDescriptorProto>),
    Route(Method),
}

#[derive(Clone, Copy, Debug)]
pub enum Credentials<'a> {
    None,
    Token(&'a str),
    Cookie(&'a str),
}

/// The assembly that an attempt names, and what `SetPublished` is to say of it.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub assembly: &'a str,
    pub published: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Admitted,
    NeedsToken,
    Forbidden,
}

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub verdict: Verdict,
    /// What the daemon said.
    pub words: String,
}

/// Every RPC in the descriptors, every route in the OpenAPI file, and every other path.
pub fn entrances() -> Vec<Entrance> {
    let mut entrances = Vec::new();
    for set in [
        proto::DESCRIPTORS,
        tonic_health::pb::FILE_DESCRIPTOR_SET,
        tonic_reflection::pb::v1::FILE_DESCRIPTOR_SET,
        tonic_reflection::pb::v1alpha::FILE_DESCRIPTOR_SET,
    ] {
        for file in FileDescriptorSet::decode(set).unwrap().file {
            entrances.extend(rpcs(&file));
        }
    }

    for route in described_routes() {
        entrances.push(Entrance {
            name: route.description["operationId"].as_str().unwrap().into(),
            path: route.path,
            kind: Kind::Route(route.method),
        });
    }

    for path in OTHER_PATHS
        .lines()
        .filter_map(|line| line.split('"').nth(1))
    {
        let method = match path {
            "/sign-out" => Method::POST,
            _ => Method::GET,
        };
        entrances.push(Entrance {
            name: path.into(),
            path: path.into(),
            kind: Kind::Route(method),
        });
    }
    entrances
}

fn rpcs(file: &FileDescriptorProto) -> Vec<Entrance> {
    let mut rpcs = Vec::new();
    for service in &file.service {
        for rpc in &service.method {
            let input = rpc.input_type().rsplit('.').next().unwrap();
            let input = file.message_type.iter().find(|known| known.name() == input);
            rpcs.push(Entrance {
                name: rpc.name().into(),
                path: format!("/{}.{}/{}", file.package(), service.name(), rpc.name()),
                kind: Kind::Rpc(input.unwrap().field.clone()),
            });
        }
    }
    rpcs
}

pub struct DescribedRoute {
    method: Method,
    path: String,
    pub description: Value,
}

pub fn described_routes() -> Vec<DescribedRoute> {
    let document: Value = serde_json::from_str(OPENAPI).unwrap();

    let mut routes = Vec::new();
    for (path, methods) in document["paths"].as_object().unwrap() {
        for (method, description) in methods.as_object().unwrap() {
            routes.push(DescribedRoute {
                method: method.to_uppercase().parse().unwrap(),
                path: path.clone(),
                description: description.clone(),
            });
        }
    }
    routes
}

impl Entrance {
    pub fn is_open_to_cookie(&self) -> bool {
        let is_get = matches!(self.kind, Kind::Route(Method::GET));
        is_get && OPEN_TO_COOKIE.contains(&&*self.path)
    }

    pub fn names_an_assembly(&self) -> bool {
        match &self.kind {
            Kind::Rpc(fields) => fields
                .iter()
                .any(|field| matches!(field.name(), "assembly" | "settings")),
            Kind::Route(_) => {
                self.path.contains("{assembly}")
                    || matches!(&*self.name, "CreateAssembly" | "CreateToken")
            }
        }
    }

    /// Names an assembly and says no more, so that little changes.
    pub async fn attempt(
        &self,
        site: &Site,
        wire: &Wire,
        credentials: Credentials<'_>,
        subject: Subject<'_>,
    ) -> Outcome {
        match &self.kind {
            Kind::Rpc(fields) => {
                let request = credentials.add_to(rpc_request(&self.path, None));
                self.call(wire, request, rpc_message(fields, subject)).await
            }
            Kind::Route(method) => {
                let uri = self.uri(subject.assembly);
                let request = credentials.add_to(request(method.clone(), &uri, None));
                self.visit(site, request, self.json_body(subject)).await
            }
        }
    }

    async fn call(&self, wire: &Wire, request: Builder, message: Vec<u8>) -> Outcome {
        let first_answer = async { wire.open(request, framed(&message)).await?.next().await };
        let status = first_answer.await.err().unwrap_or(Status::ok(""));

        let verdict = match status.code() {
            Code::Unauthenticated => Verdict::NeedsToken,
            Code::PermissionDenied => Verdict::Forbidden,
            Code::Unimplemented | Code::Internal | Code::Unknown => {
                panic!("{}: {status}", self.path)
            }
            _ => Verdict::Admitted,
        };
        let words = status.message().to_owned();
        Outcome { verdict, words }
    }

    async fn visit(&self, site: &Site, request: Builder, body: Option<Value>) -> Outcome {
        let page = match body {
            Some(body) => {
                let request = request.header("content-type", "application/json");
                fetch(site.address, request, body.to_string()).await
            }
            None => fetch(site.address, request, ()).await,
        };

        // Many operations need more than an assembly's name, and say so once the caller is in.
        let may_need_more = !self.name.starts_with('/') && !self.is_open_to_cookie();
        let words = page.text();
        let verdict = match page.status {
            200 | 303 => Verdict::Admitted,
            400 | 404 | 409 if may_need_more && !words.contains("address") => Verdict::Admitted,
            401 => Verdict::NeedsToken,
            403 => Verdict::Forbidden,
            status => panic!("{}: {status} {words}", self.path),
        };
        Outcome { verdict, words }
    }

    fn uri(&self, assembly: &str) -> String {
        let query = match &*self.name {
            "GetConsistencyProof" => "?old_size=1",
            // From a valid index, the stream would never end.
            "WatchEvents" => "?start_index=1000000",
            _ => "",
        };

        let mut segments = Vec::new();
        for segment in self.path.split('/') {
            segments.push(match segment {
                "{assembly}" => assembly,
                // No term and no token is called that.
                _ if segment.starts_with('{') => "0",
                _ => segment,
            });
        }
        segments.join("/") + query
    }

    fn json_body(&self, subject: Subject<'_>) -> Option<Value> {
        match &*self.name {
            "CreateAssembly" => Some(json!({ "settings": {
                "name": subject.assembly,
                "idColumn": "id",
                "panelSizes": [6],
                "features": [{ "kind": "FEATURE_KIND_CATEGORY", "column": "district" }],
            }})),
            "CreateToken" => Some(json!({ "assembly": subject.assembly })),
            "Abandon" => Some(json!({ "announcementOnly": true })),
            "SubmitRandomness" => Some(json!({ "ceremonyOutcome": "" })),
            "Register" => Some(json!({ "replies": [] })),
            "SetPublished" => Some(json!({ "published": subject.published })),
            _ => None,
        }
    }
}

fn rpc_message(fields: &[FieldDescriptorProto], subject: Subject<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for field in fields {
        let number = field.number().cast_unsigned();
        match field.name() {
            "assembly" => string::encode(number, &subject.assembly.to_owned(), &mut bytes),
            "settings" => message::encode(number, &settings(subject.assembly), &mut bytes),
            "published" => bool::encode(number, &subject.published, &mut bytes),
            _ => {}
        }
    }
    bytes
}

impl Credentials<'_> {
    fn add_to(self, request: Builder) -> Builder {
        match self {
            Self::None => request,
            Self::Token(token) => request.header("authorization", format!("Bearer {token}")),
            Self::Cookie(cookie) => request.header("cookie", cookie),
        }
    }
}
