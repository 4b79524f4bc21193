//! What a browser meets: signing in, the cookie, security headers, CORS and gRPC-Web.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http::Method;
use http::request::Builder;
use prost::Message;

use super::site::{Site, proto};
use super::wire::{Page, fetch, framed, request, sign_in_request, unframed};
use crate::common::{assert_contains, assert_lacks, assert_starts_with};

async fn sign_in(site: &Site, token: &str, headers: &[(&str, &str)]) -> Page {
    let mut form = sign_in_request();
    for &(name, value) in headers {
        form = form.header(name, value);
    }
    fetch(site.address, form, format!("token={token}")).await
}

/// Signs in, and gives the cookie as a browser sends it back.
async fn session(site: &Site, token: &str) -> String {
    let page = sign_in(site, token, &[]).await;
    let (cookie, _attributes) = page.header("set-cookie").split_once(';').unwrap();
    cookie.to_owned()
}

async fn send_with_cookie(site: &Site, method: Method, path: &str, cookie: &str) -> Page {
    let request = request(method, path, None).header("cookie", format!("other=1; {cookie}"));
    fetch(site.address, request, ()).await
}

async fn visit(site: &Site, path: &str, cookie: &str) -> Page {
    send_with_cookie(site, Method::GET, path, cookie).await
}

fn grpc_web_request(method: &str, content_type: &str, token: Option<&str>) -> Builder {
    request(Method::POST, &format!("/allot.v1.{method}"), token)
        .header("content-type", content_type)
        .header("accept", content_type)
}

#[tokio::test]
async fn a_stranger_gets_the_sign_in_page() {
    let site = Site::start(&[]);

    let page = site.get("/", None).await;

    assert_eq!(page.status, 401);
    assert_contains(&page.text(), "name=\"token\"");
    let policy = page.header("content-security-policy");
    assert_starts_with(policy, "default-src 'none';");
    assert_eq!(page.header("x-content-type-options"), "nosniff");
    assert_eq!(page.header("cache-control"), "no-store");
}

#[tokio::test]
async fn a_wrong_token_gets_no_cookie_and_is_not_shown_again() {
    let site = Site::start(&[]);

    let page = sign_in(&site, "allot_wrong", &[]).await;

    assert_eq!(page.status, 401);
    assert_eq!(page.header("set-cookie"), "");
    assert_contains(&page.text(), "wrong or has been revoked");
    assert_lacks(&page.text(), "allot_wrong");
}

#[tokio::test]
async fn a_right_token_gets_a_cookie() {
    let site = Site::start(&[]);
    let token = site.admin().unwrap();

    // Pasting may add a space before the token and a line end after it.
    let page = sign_in(&site, &format!("+{token}%0A"), &[]).await;

    assert_eq!(page.status, 303);
    assert_eq!(page.header("location"), "/");
    let cookie = page.header("set-cookie");
    assert!(cookie.ends_with("; HttpOnly; SameSite=Strict"), "{cookie}");
    assert_lacks(cookie, token.strip_prefix("allot_").unwrap());

    let proxied = sign_in(&site, token, &[("origin", "https://allot.test")]).await;
    assert!(proxied.header("set-cookie").ends_with("; Secure"));
}

#[tokio::test]
async fn the_cookie_opens_pages_and_json_within_its_role_and_nothing_else() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let clerk = site.token("office", "clerk", "").await;
    let cookie = session(&site, &clerk).await;

    for (path, status) in [
        ("/", 200),
        ("/assemblies/eupen?cycle=1&utm_source=letter", 200),
        ("/assemblies/eupen?cycle=first", 400),
        ("/assemblies/nowhere", 404),
        ("/api/v1/assemblies/eupen/report", 200),
        ("/api/v1/assemblies/eupen/plan", 403),
        ("/metrics", 401),
    ] {
        let page = visit(&site, path, &cookie).await;
        assert_eq!(page.status, status, "{path}");
        assert_eq!(page.header("set-cookie"), "", "{path}");
    }

    let list = "EnrollmentService/ListAssemblies";
    let call = grpc_web_request(list, "application/grpc-web", None).header("cookie", &cookie);
    let answer = fetch(site.address, call, framed(&[])).await;
    assert_eq!(answer.header("grpc-status"), "16", "unauthenticated");

    let (_name, value) = cookie.split_once('=').unwrap();
    let page = site.get("/", Some(value)).await;
    assert_eq!(page.status, 401, "the cookie is no token");
}

#[tokio::test]
async fn signing_out_and_revoking_end_a_session() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.publish("eupen", true).await;
    let clerk = site.token("office", "clerk", "").await;
    let first = session(&site, &clerk).await;
    let second = session(&site, &clerk).await;

    let signed_out = send_with_cookie(&site, Method::POST, "/sign-out", &first).await;
    assert_contains(signed_out.header("set-cookie"), "Max-Age=0");
    assert_eq!(visit(&site, "/", &first).await.status, 401);
    assert_eq!(visit(&site, "/", &second).await.status, 200);

    site.revoke("office").await;
    let ended = visit(&site, "/", &second).await;
    assert_eq!(ended.status, 401);
    assert_contains(ended.header("set-cookie"), "Max-Age=0");
    assert_contains(&ended.text(), "session has ended");
    assert_eq!(visit(&site, "/style.css", &second).await.status, 200);
}

#[tokio::test]
async fn only_the_daemons_own_form_signs_in() {
    let site = Site::start(&[]);

    for (header, status) in [
        (("sec-fetch-site", "cross-site"), 403),
        (("sec-fetch-site", "same-site"), 403),
        (("origin", "http://elsewhere.test"), 403),
        (("origin", "null"), 403),
        (("sec-fetch-site", "same-origin"), 303),
        (("origin", "http://allot.test"), 303),
    ] {
        let page = sign_in(&site, site.admin().unwrap(), &[header]).await;
        assert_eq!(page.status, status, "{header:?}");
    }
}

#[tokio::test]
async fn a_listed_origin_may_read_answers() {
    let origin = "https://council.test";
    let site = Site::start(&["--cors-origin", origin]);

    let [preflight, granted, refused] = ask_from(&site, origin).await;

    let allowed_headers = preflight.header("access-control-allow-headers");
    let exposed_headers = granted.header("access-control-expose-headers");
    assert_contains(allowed_headers, "authorization");
    assert_contains(exposed_headers, "grpc-status");
    assert_contains(refused.header("vary"), "origin");
    for page in [preflight, granted, refused] {
        assert_eq!(page.header("access-control-allow-origin"), origin);
        assert_eq!(page.header("access-control-allow-credentials"), "");
    }
}

#[tokio::test]
async fn no_other_origin_may_read_answers() {
    let listing = Site::start(&["--cors-origin", "https://council.test"]);
    let closed = Site::start(&[]);

    for (site, origin) in [
        (listing, "https://elsewhere.test"),
        (closed, "https://council.test"),
    ] {
        for page in ask_from(&site, origin).await {
            assert_eq!(page.header("access-control-allow-origin"), "");
            assert_eq!(page.header("access-control-allow-credentials"), "");
        }
    }
}

/// What a script from this origin gets for a preflight, a request with a token, and one without.
async fn ask_from(site: &Site, origin: &str) -> [Page; 3] {
    let ask = async |request: Builder| {
        let request = request.header("origin", origin);
        fetch(site.address, request, ()).await
    };
    let preflight = request(Method::OPTIONS, "/allot.v1.DrawService/GetStatus", None)
        .header("access-control-request-method", "POST");

    [
        ask(preflight).await,
        ask(request(Method::GET, "/api/v1/assemblies", site.admin())).await,
        ask(request(Method::GET, "/", None)).await,
    ]
}

#[tokio::test]
async fn grpc_web_works_over_http_1_in_binary_and_as_text() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let question = proto::GetStatusRequest {
        assembly: "eupen".into(),
    };
    let question = framed(&question.encode_to_vec());
    let call = async |content_type, body: Vec<u8>| {
        let request = grpc_web_request("DrawService/GetStatus", content_type, site.admin());
        fetch(site.address, request, body).await.bytes
    };

    let in_base64 = STANDARD.encode(&question).into_bytes();
    let binary = call("application/grpc-web+proto", question).await;
    let text = call("application/grpc-web-text", in_base64).await;

    // Each frame is padded by itself, so the text cannot be decoded in one piece.
    let decoded: Vec<u8> = text
        .chunks(4)
        .flat_map(|four| STANDARD.decode(four).unwrap())
        .collect();
    for body in [binary, decoded] {
        let (message, trailers) = unframed(&body).unwrap();
        let answer = proto::GetStatusResponse::decode(message).unwrap();
        assert_eq!(answer.status.unwrap().name, "eupen");
        assert_eq!(trailers[0], 0x80, "the flag of a frame of trailers");
        assert_contains(&String::from_utf8_lossy(trailers), "grpc-status:0");
    }
}
