//! What volunteers tell, and the codes on their letters, reach nobody but clerks.

use std::fs;

use crate::common::{assert_contains, assert_lacks, column, register, settings};
use crate::port::site::Site;

/// Only one volunteer has it. Being in the register, it is not among the public settings.
const RARE_VALUE: &str = "Lighthouse";
const DETAIL: &str = "tel-5550199";
const REFUSED_ANSWER: &str = "Atlantis";

#[tokio::test]
async fn no_code_detail_or_profile_reaches_the_log_the_status_the_metrics_or_the_traces() {
    let site = Site::start(&["--log-level", "debug"]);
    let write = |name: &str, text: String| fs::write(site.path(name), text).unwrap();

    let lines = "panel_size = 4\n[volunteers]\nletters = 60\ntickets = 40";
    let declaring = settings(lines).replace("\"category\"", "\"category\"\ndeclared = true");
    write("town.toml", declaring);
    write(
        "town.csv",
        register(1..=200).replacen("Northgate", RARE_VALUE, 1),
    );
    for line in ["create town.toml", "enroll town town.csv", "commit town"] {
        site.ok(line);
    }
    site.publish("town", true).await;

    let codes = column(&site.ok("mail town --term 1 --format csv"), "code");
    let mut file = String::from("code,willing,eligible,consent,district,phone\n");
    let districts = ["Northgate", "Southfield", "Eastbank", "Westmoor"]
        .into_iter()
        .cycle();
    for (code, district) in codes.iter().zip([RARE_VALUE].into_iter().chain(districts)) {
        file += &format!("{code},yes,yes,yes,{district},{DETAIL}\n");
    }
    write("wrong.csv", file.replace("Eastbank", REFUSED_ANSWER));
    site.run("volunteers town wrong.csv")
        .refused(&[REFUSED_ANSWER]);
    write("replies.csv", file);
    site.ok("volunteers town replies.csv");
    assert_contains(
        &site.ok(&format!("volunteer town --code {}", codes[0])),
        RARE_VALUE,
    );

    let mut seen = public_texts(&site).await;
    site.ok("close-pool town --term 1 --give-way");
    seen += &public_texts(&site).await;

    let for_an_auditor = site.ok("export town --auditor --output -");
    assert_contains(&for_an_auditor, "tickets");
    for secret in codes
        .iter()
        .map(String::as_str)
        .chain([DETAIL, "resident-0"])
    {
        assert_lacks(&seen, secret);
        assert_lacks(&for_an_auditor, secret);
    }
    for profile in [RARE_VALUE, REFUSED_ANSWER] {
        assert_lacks(&seen.to_lowercase(), &profile.to_lowercase());
    }
}

/// All that the public, a monitor and whoever reads the daemon's log can see.
async fn public_texts(site: &Site) -> String {
    let mut texts = site.get("/metrics", site.admin()).await.text();
    for path in ["", "/log", "/bundle", "/report"] {
        let page = site
            .get(&format!("/api/v1/assemblies/town{path}"), None)
            .await;
        assert_eq!(page.status, 200, "{path}: {}", page.text());
        texts += &page.text();
    }
    texts + &site.get("/assemblies/town", None).await.text() + &site.log()
}
