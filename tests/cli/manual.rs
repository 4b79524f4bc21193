//! The manual against the product: its commands run, and its links lead somewhere.

use std::ffi::OsStr;
use std::path::Path;

use crate::common::{
    BINARY, Council, assert_contains, copy_folder, files_below, project_path, project_text, run,
};

#[test]
#[ignore = "needs bash, awk and grep"]
fn the_clerk_s_guide_works_from_start_to_end() {
    let script = shell_blocks("docs/running-an-assembly.md").concat();

    let printed = follow(&script);

    assert_eq!(printed.matches("Verified: ").count(), 3, "{printed}");
}

#[test]
#[ignore = "needs bash and awk"]
fn the_guide_to_volunteers_works_from_start_to_end() {
    let printed = follow(&shell_blocks("docs/volunteers.md").concat());

    assert_eq!(printed.matches("Verified: ").count(), 2, "{printed}");
}

#[test]
#[ignore = "needs bash"]
fn the_readme_leads_from_a_register_to_a_verified_draw() {
    // A daemon is running already, and the README's reader has no settings yet.
    let script = shell_blocks("README.md")[1].replace("allot serve", "# allot serve");

    let printed = follow(&format!("rm town.toml\n{script}"));

    assert_contains(&printed, "Verified: the auditor's bundle");
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut pages = files_below(&project_path("docs"));
    pages.retain(|page| page.extension() == Some(OsStr::new("md")));
    pages.extend(["README.md", "ARCHITECTURE.md"].map(project_path));

    let mut links_checked = 0;
    for page in pages {
        for link in local_links(&project_text(&page)) {
            assert!(leads_somewhere(&page, link), "{}: {link}", page.display());
            links_checked += 1;
        }
    }
    assert!(links_checked > 0);
}

fn shell_blocks(page: &str) -> Vec<String> {
    project_text(page)
        .split("```sh\n")
        .skip(1)
        .map(|block| block.split("```").next().unwrap().to_owned())
        .collect()
}

/// Runs a script among the example town's files, stopping at the first command that fails.
fn follow(script: &str) -> String {
    let council = Council::start();
    copy_folder(&project_path("examples/town"), &council.path(""));
    let programs = Path::new(BINARY).parent().unwrap().display();
    let path = format!("{programs}:{}", std::env::var("PATH").unwrap());

    let mut shell = council.program("bash");
    shell
        .args(["-euxc", script])
        .env("PATH", path)
        .env("ALLOT_SERVER", &council.url)
        .env("ALLOT_TOKEN_FILE", "data/admin.token")
        .env_remove("ALLOT_TOKEN");
    run(&mut shell).ok()
}

fn local_links(markdown: &str) -> impl Iterator<Item = &str> {
    markdown
        .split("](")
        .skip(1)
        .map(|rest| rest.split(')').next().unwrap())
        .filter(|link| !link.contains("://"))
}

fn leads_somewhere(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = match file {
        "" => page.to_owned(),
        _ => page.parent().unwrap().join(file),
    };

    target.exists() && (anchor.is_empty() || has_heading(&target, anchor))
}

fn has_heading(page: &Path, anchor: &str) -> bool {
    project_text(page)
        .lines()
        .any(|line| line.starts_with('#') && anchor_of(line) == anchor)
}

/// The anchor that GitHub gives a heading.
fn anchor_of(heading: &str) -> String {
    let words = heading.trim_start_matches(['#', ' ']).to_lowercase();
    let mut anchor = words.replace(' ', "-");
    anchor.retain(|letter| letter.is_alphanumeric() || letter == '-');
    anchor
}
