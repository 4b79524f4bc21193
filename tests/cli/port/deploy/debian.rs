//! The Debian package, which dpkg installs into a folder of the test's own.

use std::fs;

use crate::common::{BINARY, Council, assert_contains, assert_lacks, project_path, run};

const CONFIG: &str = "root/etc/allot/allot.toml";
const ENABLED: &str = "root/etc/systemd/system/multi-user.target.wants/allot.service";
const RECORDS: [&str; 2] = ["root/var/lib/allot", "root/var/lib/allot-backups"];

#[test]
#[ignore = "needs dpkg-dev, fakeroot and systemd-sysusers"]
fn the_package_runs_the_demo_and_not_even_a_purge_deletes_the_data() {
    let council = Council::stopped();
    let package = build(&council);
    for folder in RECORDS.into_iter().chain(["root/var/lib/dpkg", "root/etc"]) {
        fs::create_dir_all(council.path(folder)).unwrap();
    }

    dpkg(&council, &["--install", &package]);
    assert_is_installed(&council);
    let mut allot = council.program(council.path("root/usr/bin/allot"));
    assert_contains(&run(allot.arg("demo")).ok(), "Verified offline");

    // An upgrade keeps what the operator has chosen.
    council.write(CONFIG, "data = '/srv/allot'");
    fs::remove_file(council.path(ENABLED)).unwrap();
    for folder in RECORDS {
        council.write(&format!("{folder}/record"), "a draw");
    }
    dpkg(&council, &["--install", &package]);
    assert!(!council.path(ENABLED).is_symlink());

    dpkg(&council, &["--remove", "allot"]);
    assert!(!council.path("root/usr/bin/allot").exists());
    assert_eq!(council.read(CONFIG), "data = '/srv/allot'");

    let purged = dpkg(&council, &["--purge", "allot"]);
    assert_contains(&purged, "Keeping /var/lib/allot,");
    assert!(!council.path(CONFIG).exists());
    for folder in RECORDS {
        assert_eq!(council.read(&format!("{folder}/record")), "a draw");
    }
}

/// Packages the binary under test, and gives the package's path.
fn build(council: &Council) -> String {
    let mut build = council.program(project_path("deploy/debian/build"));
    build.args([BINARY, "."]);
    build.env("DPKG_DEB_COMPRESSOR_TYPE", "none");

    run(&mut build).ok().trim_end().to_owned()
}

/// The package's scripts see the root in `DPKG_ROOT`, and then leave this machine's systemd alone.
#[track_caller]
fn dpkg(council: &Council, arguments: &[&str]) -> String {
    let mut dpkg = council.program("fakeroot");
    dpkg.args(["dpkg", "--log=dpkg.log", "--root"])
        .arg(council.path("root"))
        .arg("--force-script-chrootless,depends,bad-path,unsafe-io")
        // A slim system's own settings leave out the man pages.
        .arg("--path-include=*")
        .args(arguments);

    run(&mut dpkg).ok()
}

fn assert_is_installed(council: &Council) {
    assert!(council.path(ENABLED).is_symlink());
    assert_contains(&council.read(CONFIG), "/var/lib/allot");
    assert_contains(&council.read("root/etc/passwd"), "allot-backup:");

    for name in ["allot.service", "allot-backup.service"] {
        let unit = council.read(&format!("root/usr/lib/systemd/system/{name}"));
        assert_contains(&unit, "/usr/bin/allot ");
        assert_lacks(&unit, "/usr/local");
    }

    for file in [
        "lib/systemd/system/allot-backup.timer",
        "share/bash-completion/completions/allot",
        "share/doc/allot/copyright",
        "share/fish/vendor_completions.d/allot.fish",
        "share/man/man1/allot-token-create.1.gz",
        "share/zsh/vendor-completions/_allot",
    ] {
        assert!(council.path("root/usr").join(file).is_file(), "{file}");
    }
}
