//! House rules, checked by reading the sources: what each folder may use, no circles of imports,
//! and no ignored test that CI would not run.

mod circles;
mod folders;
mod ignored;
mod modules;
mod paths;
mod tokens;

/// Fails with all breaches at once, one to a line.
#[track_caller]
fn assert_none(breaches: &[String]) {
    assert!(breaches.is_empty(), "\n{}\n", breaches.join("\n"));
}
