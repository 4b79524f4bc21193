//! An ignored test says what it needs, and then CI runs it; or it is marked as run by hand.

use super::assert_none;
use super::modules::{self, Module, TestCode};
use super::tokens::{Kind, Token, attribute};

#[test]
fn an_ignored_test_needs_something_or_runs_on_demand() {
    let mut ignored_tests = 0;
    let mut breaches = Vec::new();

    for root in ["src/lib.rs", "tests/cli/main.rs"] {
        for module in modules::of_crate(root, TestCode::Included) {
            for test in ignored_in(&module) {
                ignored_tests += 1;
                if !test.reason.starts_with("needs") && !test.path.contains("on_demand") {
                    breaches.push(format!(
                        "{}: the reason for ignoring a test must begin with \"needs\", unless \
                         the test has `on_demand` in its path",
                        module.place(test.line)
                    ));
                }
            }
        }
    }

    assert!(ignored_tests > 0);
    assert_none(&breaches);
}

struct IgnoredTest<'a> {
    /// As `cargo test` shows it.
    path: String,
    /// Empty if none is given.
    reason: &'a str,
    line: usize,
}

fn ignored_in(module: &Module) -> Vec<IgnoredTest<'_>> {
    let mut tests = Vec::new();
    for start in 0..module.tokens.len() {
        let rest = &module.tokens[start..];
        let Some(attribute) = attribute(rest) else {
            continue;
        };
        let Some(word) = attribute.iter().position(|token| token.is("ignore")) else {
            continue;
        };

        let is_string = |token: &&Token| token.kind == Kind::String;
        let reason = attribute[word..].iter().find(is_string);
        let name = rest.iter().skip_while(|token| !token.is("fn")).nth(1);
        tests.push(IgnoredTest {
            path: format!("{}::{}", module.path.join("::"), name.unwrap().text),
            reason: reason.map_or("", |reason| &reason.text),
            line: attribute[0].line,
        });
    }
    tests
}
