//! What a browser meets: signing in, the cookie, security headers, CORS and gRPC-Web.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http::Method;
use prost::Message;

use super::site::{Site, proto};
use super::wire::{Page, fetch, framed, request};

async fn sign_in(site: &Site, token: &str, headers: &[(&str, &str)]) -> Page {
    let form = request(Method::POST, "/sign-in", None)
        .header("content-type", "application/x-www-form-urlencoded");
    let form = headers
        .iter()
        .fold(form, |form, (name, value)| form.header(*name, *value));
    fetch(site.address, form, format!("token={token}")).await
}

async fn session(site: &Site, token: &str) -> String {
    sign_in(site, token, &[])
        .await
        .header("set-cookie")
        .split(';')
        .next()
        .unwrap()
        .to_owned()
}

async fn visit(site: &Site, method: Method, path: &str, cookie: &str) -> Page {
    fetch(
        site.address,
        request(method, path, None).header("cookie", format!("other=1; {cookie}")),
        (),
    )
    .await
}

fn web_call(method: &str, kind: &str, token: Option<&str>) -> http::request::Builder {
    let call = request(Method::POST, &format!("/allot.v1.{method}"), token);
    call.header("content-type", kind).header("accept", kind)
}

#[tokio::test]
async fn a_stranger_gets_the_sign_in_page_and_a_token_gets_a_cookie() {
    let site = Site::start(&[]);
    let front = site.get("/", None).await;
    assert_eq!(front.status, 401);
    assert!(front.text().contains("name=\"token\""));
    assert!(
        front
            .header("content-security-policy")
            .starts_with("default-src 'none';")
    );
    assert_eq!(
        (
            front.header("x-content-type-options"),
            front.header("cache-control")
        ),
        ("nosniff", "no-store")
    );

    let wrong = sign_in(&site, "allot_wrong", &[]).await;
    assert_eq!((wrong.status, wrong.header("set-cookie")), (401, ""));
    assert!(
        wrong.text().contains("wrong or has been revoked") && !wrong.text().contains("allot_wrong")
    );

    let token = site.admin().unwrap();
    let right = sign_in(&site, &format!("+{token}%0A"), &[]).await;
    assert_eq!((right.status, right.header("location")), (303, "/"));
    let cookie = right.header("set-cookie");
    assert!(
        cookie.ends_with("; HttpOnly; SameSite=Strict") && !cookie.contains(&token[6..]),
        "{cookie}"
    );
    let proxied = sign_in(&site, token, &[("origin", "https://allot.test")]).await;
    assert!(proxied.header("set-cookie").ends_with("; Secure"));
}

#[tokio::test]
async fn the_cookie_opens_pages_and_json_within_its_role_and_nothing_else() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let cookie = session(&site, &site.token("office", "clerk", "").await).await;
    for (path, status) in [
        ("/", 200),
        ("/assemblies/eupen?cycle=1&utm_source=letter", 200),
        ("/assemblies/eupen?cycle=first", 400),
        ("/assemblies/nowhere", 404),
        ("/api/v1/assemblies/eupen/report", 200),
        ("/api/v1/assemblies/eupen/plan", 403),
        ("/metrics", 401),
    ] {
        let page = visit(&site, Method::GET, path, &cookie).await;
        assert_eq!(
            (page.status, page.header("set-cookie")),
            (status, ""),
            "{path}"
        );
    }
    let call = web_call(
        "EnrollmentService/ListAssemblies",
        "application/grpc-web",
        None,
    )
    .header("cookie", &cookie);
    assert_eq!(
        fetch(site.address, call, framed(&[]))
            .await
            .header("grpc-status"),
        "16"
    );
    assert_eq!(
        site.get("/", cookie.split('=').nth(1)).await.status,
        401,
        "the cookie is no token"
    );
}

#[tokio::test]
async fn signing_out_and_revoking_end_a_session() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.publish("eupen", true).await;
    let token = site.token("office", "clerk", "").await;
    let (first, second) = (session(&site, &token).await, session(&site, &token).await);
    assert!(
        visit(&site, Method::POST, "/sign-out", &first)
            .await
            .header("set-cookie")
            .contains("Max-Age=0")
    );
    assert_eq!(visit(&site, Method::GET, "/", &first).await.status, 401);
    assert_eq!(visit(&site, Method::GET, "/", &second).await.status, 200);

    site.revoke("office").await;
    let ended = visit(&site, Method::GET, "/", &second).await;
    assert_eq!(ended.status, 401);
    assert!(
        ended.header("set-cookie").contains("Max-Age=0")
            && ended.text().contains("session has ended")
    );
    assert_eq!(
        visit(&site, Method::GET, "/style.css", &second)
            .await
            .status,
        200
    );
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
        assert_eq!(
            sign_in(&site, site.admin().unwrap(), &[header])
                .await
                .status,
            status,
            "{header:?}"
        );
    }
}

#[tokio::test]
async fn only_listed_origins_may_read_answers() {
    let (listing, closed) = (
        Site::start(&["--cors-origin", "https://council.test"]),
        Site::start(&[]),
    );
    for (site, origin, allowed) in [
        (&listing, "https://council.test", "https://council.test"),
        (&listing, "https://elsewhere.test", ""),
        (&closed, "https://council.test", ""),
    ] {
        let preflight = request(Method::OPTIONS, "/allot.v1.DrawService/GetStatus", None)
            .header("access-control-request-method", "POST");
        let (read, refused) = (
            request(Method::GET, "/api/v1/assemblies", site.admin()),
            request(Method::GET, "/", None),
        );
        for (asked, header, word) in [
            (preflight, "access-control-allow-headers", "authorization"),
            (read, "access-control-expose-headers", "grpc-status"),
            (refused, "vary", "origin"),
        ] {
            let page = fetch(site.address, asked.header("origin", origin), ()).await;
            assert_eq!(page.header("access-control-allow-origin"), allowed);
            assert_eq!(page.header("access-control-allow-credentials"), "");
            assert!(
                allowed.is_empty() || page.header(header).contains(word),
                "{:?}",
                page.headers
            );
        }
    }
}

#[tokio::test]
async fn grpc_web_works_over_http_1_in_binary_and_as_text() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let asked = framed(
        &proto::GetStatusRequest {
            assembly: "eupen".into(),
        }
        .encode_to_vec(),
    );
    let call = |kind| web_call("DrawService/GetStatus", kind, site.admin());
    let binary = fetch(
        site.address,
        call("application/grpc-web+proto"),
        asked.clone(),
    )
    .await
    .bytes;
    let text = fetch(
        site.address,
        call("application/grpc-web-text"),
        STANDARD.encode(&asked),
    )
    .await
    .bytes;
    // Each frame is padded by itself.
    let text: Vec<u8> = text
        .chunks(4)
        .flat_map(|four| STANDARD.decode(four).unwrap())
        .collect();
    for body in [binary, text] {
        let (message, trailers) =
            body[5..].split_at(u32::from_be_bytes(body[1..5].try_into().unwrap()) as usize);
        assert_eq!(
            proto::GetStatusResponse::decode(message)
                .unwrap()
                .status
                .unwrap()
                .name,
            "eupen"
        );
        assert!(trailers[0] == 0x80 && String::from_utf8_lossy(trailers).contains("grpc-status:0"));
    }
}
