//! The manual against the product: its commands run, its links lead somewhere, and its map is true.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{Council, copy_folder, files_below, run};

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap()
}

fn shell_blocks(page: &str) -> Vec<String> {
    read(project(page))
        .split("```sh\n")
        .skip(1)
        .map(|block| block.split("```").next().unwrap().to_owned())
        .collect()
}

/// Runs a script among the example town's files, stopping at the first command that fails.
fn follow(script: &str) -> String {
    let council = Council::start();
    copy_folder(&project("examples/town"), &council.path(""));
    let programs = Path::new(env!("CARGO_BIN_EXE_allot"))
        .parent()
        .unwrap()
        .display();
    let mut shell = Command::new("bash");
    shell
        .args(["-euxc", script])
        .current_dir(council.path(""))
        .env(
            "PATH",
            format!("{programs}:{}", std::env::var("PATH").unwrap()),
        );
    run(shell
        .env("ALLOT_SERVER", &council.url)
        .env("ALLOT_TOKEN_FILE", "data/admin.token")
        .env_remove("ALLOT_TOKEN"))
    .ok()
}

#[test]
fn the_clerk_s_guide_works_from_start_to_end() {
    let printed = follow(&shell_blocks("docs/running-an-assembly.md").concat());
    assert_eq!(printed.matches("Verified: ").count(), 3, "{printed}");
}

#[test]
fn the_readme_leads_from_a_register_to_a_verified_draw() {
    let script = shell_blocks("README.md")[1].replace("allot serve", "# allot serve");
    assert!(follow(&format!("rm town.toml\n{script}")).contains("Verified: the auditor's bundle"));
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let pages = files_below(&project("docs"))
        .into_iter()
        .chain(["README.md", "ARCHITECTURE.md"].map(project));
    for page in pages.filter(|page| page.extension().is_some_and(|ending| ending == "md")) {
        for link in read(&page)
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|link| !link.contains("://"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.parent().unwrap().join(file)
            };
            let slug = |line: &str| {
                line.trim_start_matches(['#', ' '])
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace(|it: char| !it.is_alphanumeric() && it != '-', "")
            };
            let has_heading = || {
                read(&target)
                    .lines()
                    .any(|line| line.starts_with('#') && slug(line) == anchor)
            };
            assert!(
                target.exists() && (anchor.is_empty() || has_heading()),
                "{}: {link}",
                page.display()
            );
        }
    }
}

#[test]
fn each_folder_uses_only_those_above_it_in_the_code_map() {
    let map = read(project("ARCHITECTURE.md"));
    let rows = map
        .split("## ")
        .nth(1)
        .unwrap()
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let folders: Vec<_> = rows.collect();
    assert_eq!((folders[0], folders.len()), ("population", 10));
    for (level, folder) in folders.iter().enumerate() {
        let mut barred: Vec<_> = folders[level + 1..]
            .iter()
            .map(|later| format!("crate::{later}::"))
            .collect();
        let in_core = folders[..level].iter().all(|earlier| *earlier != "verify");
        barred.extend(
            [
                "std::fs",
                "std::net",
                "SystemTime",
                "::now()",
                "getrandom",
                "tokio",
                "crate::proto",
            ]
            .iter()
            .filter(|_| in_core)
            .map(|it| it.to_string()),
        );
        barred.extend((*folder != "store").then(|| "sled::".to_owned()));
        for file in files_below(&project("src").join(folder)) {
            let path = file.strip_prefix(project("src")).unwrap().to_string_lossy();
            let is_test = path.contains("test") || path == "population/hostile.rs";
            let code = read(&file);
            let product = code.split("#[cfg(test)]\nmod tests {").next().unwrap();
            assert!(
                is_test || barred.iter().all(|path| !product.contains(path)),
                "{} uses one of {barred:?}",
                file.display()
            );
        }
    }
}
