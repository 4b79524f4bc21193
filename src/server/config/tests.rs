//! The forms that settings may take, and the sample config file.

use super::values::{Period, cors_origin, drand_proxy};
use super::{Config, Options};

#[test]
fn periods_need_a_unit_and_a_sane_length() {
    for (text, seconds) in [
        ("90s", 90),
        ("10m", 600),
        ("10 minutes", 600),
        ("1h 30m", 5_400),
        ("2d", 172_800),
    ] {
        let Period(length) = text.parse().unwrap();
        assert_eq!(length.as_secs(), seconds, "{text}");
    }

    for text in ["", "10", "0s", "-5s", "1 month", "400d", "soon"] {
        assert!(text.parse::<Period>().is_err(), "{text}");
    }
}

#[test]
fn origins_take_the_form_that_browsers_send() {
    for (text, sent) in [
        ("HTTPS://Example.org:443/", "https://example.org"),
        ("http://localhost:8080", "http://localhost:8080"),
    ] {
        assert_eq!(cors_origin(text).unwrap(), sent);
    }

    for text in [
        "*",
        "null",
        "example.org",
        "https://*.example.org",
        "https://example.org/page",
        "ftp://x",
    ] {
        assert!(cors_origin(text).is_err(), "{text}");
    }
}

#[test]
fn a_proxy_is_an_http_url_whose_password_is_never_repeated() {
    let proxy = drand_proxy("http://clerk:secret@127.0.0.1:3128").unwrap();
    assert_eq!(proxy.unwrap().port(), 3128);

    for text in [
        "",
        "127.0.0.1:3128",
        "socks5://clerk:secret@127.0.0.1",
        "http://",
    ] {
        let refusal = drand_proxy(text).unwrap_err();
        assert!(!refusal.cause().contains("secret"), "{text}");
    }
}

#[test]
fn only_loopback_is_served_in_the_clear_unasked() {
    let listening_on = |address: &str| Config {
        data: "data".into(),
        listen: address.parse().unwrap(),
        ..Config::default()
    };

    for address in [
        "127.0.0.1:1",
        "127.8.8.8:1",
        "[::1]:1",
        "[::ffff:127.0.0.1]:1",
    ] {
        assert_eq!(listening_on(address).check(), Ok(()));
    }

    for address in ["0.0.0.0:1", "[::]:1", "192.0.2.1:1"] {
        let mut config = listening_on(address);
        let refusal = config.check().unwrap_err();
        assert!(refusal.cure().contains("--allow-plaintext"));

        config.allow_plaintext = true;
        assert_eq!(config.check(), Ok(()));
    }
}

#[test]
fn the_sample_config_shows_every_key_with_its_default() {
    // In the sample, `#key` is a setting that is commented out, and `# Text` is a true comment.
    let settings: Vec<&str> = include_str!("../../../deploy/allot.toml")
        .lines()
        .map(|line| line.strip_prefix('#').unwrap_or(line))
        .filter(|line| !line.starts_with(' '))
        .collect();

    let options: Options = toml::from_str(&settings.join("\n")).unwrap();
    assert!(!format!("{options:?}").contains("None"), "{options:?}");

    let shown = options.into_config().unwrap();
    let default = Config::default();
    assert_eq!(
        format!("{:?}", shown.limits),
        format!("{:?}", default.limits)
    );
    assert_eq!(shown.listen, default.listen);
    assert_eq!(shown.beacon.relays, default.beacon.relays);
    assert_eq!(shown.beacon.proxy, default.beacon.proxy);
    assert_eq!(shown.beacon.delay, default.beacon.delay);
    assert_eq!(shown.witnesses, default.witnesses);
}
