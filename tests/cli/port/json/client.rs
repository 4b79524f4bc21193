//! A program that speaks only JSON.

use std::ops::Range;

use http::Method;
use serde_json::{Value, json};

use crate::port::site::Site;
use crate::port::wire::{Page, fetch, request};

pub const EUPEN: &str = "/api/v1/assemblies/eupen";
pub const JSON: &str = "application/json";
pub const JSON_LINES: &str = "application/x-ndjson";

#[derive(Clone, Copy)]
pub struct Client<'a> {
    pub site: &'a Site,
    pub token: &'a str,
}

impl<'a> Client<'a> {
    pub fn admin(site: &'a Site) -> Self {
        let token = site.admin().unwrap();
        Self { site, token }
    }

    /// `line` is a method and a path, such as `POST /commit`. A path that does not begin with
    /// `/api` lies under Eupen's.
    pub async fn send_as(self, line: &str, content_type: &str, body: impl Into<Vec<u8>>) -> Page {
        let (method, path) = line.split_once(' ').unwrap();
        let base = if path.starts_with("/api") { "" } else { EUPEN };
        let method: Method = method.parse().unwrap();

        let request = request(method, &format!("{base}{path}"), Some(self.token));
        let request = request.header("content-type", content_type);
        fetch(self.site.address, request, body.into()).await
    }

    pub async fn send(self, line: &str, body: Value) -> Page {
        self.send_as(line, JSON, body.to_string()).await
    }

    /// A call that has to succeed.
    pub async fn must(self, line: &str, body: Value) -> Value {
        succeeded(self.send(line, body).await, line).json()
    }

    /// A call without a body that has to succeed.
    pub async fn ask(self, line: &str) -> Page {
        succeeded(self.send_as(line, JSON, "").await, line)
    }
}

/// The first problem of a refusal with status 400.
pub fn problem(page: &Page) -> Value {
    assert_eq!(page.status, 400, "{}", page.text());
    page.json()["error"]["problems"][0].clone()
}

fn succeeded(page: Page, line: &str) -> Page {
    assert_eq!(page.status, 200, "{line}: {}", page.text());
    page
}

/// Rows that fit the settings of `Site::running_assembly`.
pub fn people(numbers: Range<u32>) -> Vec<Value> {
    let mut people = Vec::new();
    for number in numbers {
        let district = if number % 3 == 0 { "hills" } else { "harbour" };
        let age = (18 + number % 61).to_string();
        let fields = json!({ "district": district, "age": age });
        people.push(json!({ "id": format!("resident-{number}"), "fields": fields }));
    }
    people
}
