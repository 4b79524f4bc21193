//! The paths that a module's code names, with `use` groups spelt out and `super` resolved.

use super::modules::Module;
use super::tokens::{Kind, Token, begins, lex};

pub struct Mention {
    /// Begins with `crate` if the path is known to lead into this crate.
    pub segments: Vec<String>,
    pub line: usize,
}

impl Mention {
    pub fn begins_with(&self, path: &str) -> bool {
        let segments: Vec<_> = path.split("::").map(String::from).collect();
        self.segments.starts_with(&segments)
    }
}

/// Every import, and every other path of two segments or more.
pub fn mentions(module: &Module) -> Vec<Mention> {
    let mut mentions = Vec::new();
    let mut rest = module.tokens.as_slice();
    while let Some(token) = rest.first() {
        if token.is("use") {
            rest = read_tree(&rest[1..], Vec::new(), &mut mentions);
        } else if token.kind == Kind::Word && begins(&rest[1..], &["::"]) {
            let mut segments = Vec::new();
            rest = read_segments(rest, &mut segments);
            mentions.push(Mention {
                segments,
                line: token.line,
            });
        } else {
            rest = &rest[1..];
        }
    }

    for mention in &mut mentions {
        mention.segments = resolve(&module.path, &mention.segments);
    }
    mentions
}

/// Reads one branch of a `use` item, and gives the tokens after it.
fn read_tree<'a>(
    tokens: &'a [Token],
    mut segments: Vec<String>,
    mentions: &mut Vec<Mention>,
) -> &'a [Token] {
    let mut rest = read_segments(tokens, &mut segments);
    if !begins(rest, &["{"]) {
        mentions.push(Mention {
            segments,
            line: tokens[0].line,
        });
        // What may follow is `*`, or `as` and a name.
        let is_end = |token: &Token| token.is(",") || token.is("}") || token.is(";");
        return &rest[rest.iter().position(is_end).unwrap()..];
    }

    // Each turn begins at the opening brace or at a comma.
    while !rest[0].is("}") {
        rest = &rest[1..];
        if !rest[0].is("}") {
            rest = read_tree(rest, segments.clone(), mentions);
        }
    }
    &rest[1..]
}

/// Reads names for as long as `::` joins them, and gives the tokens after them.
fn read_segments<'a>(mut rest: &'a [Token], segments: &mut Vec<String>) -> &'a [Token] {
    while let Some(name) = rest.first().filter(|token| token.kind == Kind::Word) {
        segments.push(name.text.clone());
        if !begins(&rest[1..], &["::"]) {
            return &rest[1..];
        }
        rest = &rest[2..];
    }
    rest
}

/// Spells a path that begins with `self` or `super` from the crate's root.
fn resolve(module: &[String], segments: &[String]) -> Vec<String> {
    if !matches!(segments.first().map(String::as_str), Some("self" | "super")) {
        return segments.to_vec();
    }

    let mut resolved = vec!["crate".to_owned()];
    resolved.extend_from_slice(module);
    for segment in segments {
        match segment.as_str() {
            "self" => {}
            "super" => resolved.truncate(resolved.len() - 1),
            _ => resolved.push(segment.clone()),
        }
    }
    resolved
}

#[test]
fn groups_are_spelt_out_and_super_is_resolved() {
    let source = "use std::{fs, io::{Read as _, Write,}}; use super::sheet::*; crate::api::f(x);";
    let module = Module {
        file: "src/files/grid.rs".into(),
        path: vec!["files".into(), "grid".into()],
        tokens: lex(source),
    };

    let found = mentions(&module);

    let paths: Vec<_> = found.iter().map(|path| path.segments.join("::")).collect();
    let expected = [
        "std::fs",
        "std::io::Read",
        "std::io::Write",
        "crate::files::sheet",
        "crate::api::f",
    ];
    assert_eq!(paths, expected);
}
