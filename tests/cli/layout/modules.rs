//! Finds a crate's modules as the compiler does, by following its `mod` items.

use std::path::{Path, PathBuf};

use super::tokens::{Token, attribute, begins, closes, group_length, lex, opens};
use crate::common::{project_path, project_text};

/// A file, or a module that is written out inside one.
pub struct Module {
    /// Relative to the repository.
    pub file: PathBuf,
    /// The names that lead here from the crate's root.
    pub path: Vec<String>,
    /// Its own code, without that of the modules inside it.
    pub tokens: Vec<Token>,
}

impl Module {
    pub fn is_in(&self, folder: &str) -> bool {
        self.path.first().is_some_and(|first| first == folder)
    }

    pub fn place(&self, line: usize) -> String {
        format!("{}:{line}", self.file.display())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum TestCode {
    Included,
    LeftOut,
}

/// The modules of the library, without whatever is compiled only for tests.
pub fn product() -> Vec<Module> {
    of_crate("src/lib.rs", TestCode::LeftOut)
}

pub fn of_crate(root: &str, test_code: TestCode) -> Vec<Module> {
    let root = Path::new(root);
    let mut walk = Walk {
        folder: root.parent().unwrap(),
        test_code,
        modules: Vec::new(),
    };
    walk.read_file(root, Vec::new());
    walk.modules
}

struct Walk<'a> {
    /// Where the crate's root file lies.
    folder: &'a Path,
    test_code: TestCode,
    modules: Vec<Module>,
}

impl Walk<'_> {
    fn read_file(&mut self, file: &Path, path: Vec<String>) {
        let mut tokens = lex(&project_text(file));
        if self.test_code == TestCode::LeftOut {
            tokens = without_test_code(&tokens);
        }
        self.read_module(file, path, &tokens);
    }

    fn read_module(&mut self, file: &Path, path: Vec<String>, mut rest: &[Token]) {
        let mut tokens = Vec::new();
        while let Some(token) = rest.first() {
            if !token.is("mod") {
                tokens.push(token.clone());
                rest = &rest[1..];
                continue;
            }

            let mut child = path.clone();
            child.push(rest[1].text.clone());
            let (body, after) = rest[2..].split_at(group_length(&rest[2..]));
            match body {
                [_, inside @ .., _] => self.read_module(file, child, inside),
                _semicolon => self.read_file(&self.file_of(&child), child),
            }
            rest = after;
        }

        let file = file.to_owned();
        self.modules.push(Module { file, path, tokens });
    }

    fn file_of(&self, path: &[String]) -> PathBuf {
        let stem = self.folder.join(path.join("/"));
        let own_file = stem.with_extension("rs");
        if project_path(&own_file).exists() {
            own_file
        } else {
            stem.join("mod.rs")
        }
    }
}

/// Drops each item, field, arm or statement that stands under `#[cfg(test)]` or the like.
fn without_test_code(mut rest: &[Token]) -> Vec<Token> {
    let mut kept = Vec::new();
    while let Some(token) = rest.first() {
        if attribute(rest).is_some_and(is_for_tests) {
            rest = &rest[item_length(rest)..];
        } else {
            kept.push(token.clone());
            rest = &rest[1..];
        }
    }
    kept
}

fn is_for_tests(attribute: &[Token]) -> bool {
    let has = |word| attribute.iter().any(|token| token.is(word));
    begins(attribute, &["#", "[", "cfg"]) && has("test") && !has("not")
}

/// The length of the item with which the tokens begin, attributes included.
fn item_length(tokens: &[Token]) -> usize {
    // After these words a comma belongs to a list of generics, and ends nothing.
    const GENERIC: [&str; 8] = [
        "fn", "impl", "struct", "enum", "type", "const", "static", "let",
    ];
    let mut ends_at_comma = true;

    let mut index = 0;
    while let Some(token) = tokens.get(index) {
        if closes(token) {
            break;
        }
        index += if opens(token) {
            group_length(&tokens[index..])
        } else {
            1
        };
        if token.is("{") || token.is(";") || (token.is(",") && ends_at_comma) {
            break;
        }
        ends_at_comma &= !GENERIC.iter().any(|word| token.is(word));
    }
    index
}

#[test]
fn test_code_is_left_out_and_what_follows_it_is_kept() {
    let source = "#[cfg(test)] mod tests; a \
                  #[cfg(test)] #[inline] fn helper<X, Y>() { x; } b \
                  { #[cfg(test)] Trial => f(x, y), c #[cfg(test)] Last } \
                  #[cfg(not(test))] d";

    let kept = without_test_code(&lex(source));

    let kept: String = kept.into_iter().map(|token| token.text).collect();
    assert_eq!(kept, "ab{c}#[cfg(not(test))]d");
}
