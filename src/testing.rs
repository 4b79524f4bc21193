//! Helpers for the crate's own tests.

use std::path::{Path, PathBuf};

/// A file in the folder of outside data beside the project.
///
/// A test that calls this is marked `#[ignore = "needs ../shared"]`, and CI runs it.
pub fn shared_path(path: &str) -> PathBuf {
    let file = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../shared")
        .join(path);
    assert!(file.exists(), "this test needs ../shared/{path}");
    file
}
