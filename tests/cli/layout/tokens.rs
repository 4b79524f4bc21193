//! Just enough of a lexer for Rust to tell code from strings and comments.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A name, a keyword or a number.
    Word,
    /// `::`, or a single mark of punctuation.
    Mark,
    /// A string literal. The token's text is what stands between the quotes.
    String,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub text: String,
    pub line: usize,
}

impl Token {
    /// Whether this is the given word or mark, and not a string that spells it.
    pub fn is(&self, code: &str) -> bool {
        self.kind != Kind::String && self.text == code
    }
}

/// Leaves out white space, comments and character literals.
pub fn lex(source: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut rest = source;
    let mut line = 1;
    while !rest.is_empty() {
        let (length, token) = scan(rest);
        if let Some((kind, text)) = token {
            let text = text.to_owned();
            tokens.push(Token { kind, text, line });
        }
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    tokens
}

/// Whether the tokens begin with these words and marks.
pub fn begins(tokens: &[Token], code: &[&str]) -> bool {
    tokens.len() >= code.len() && tokens.iter().zip(code).all(|(token, code)| token.is(code))
}

/// The length of the bracketed group with which the tokens begin, brackets included.
pub fn group_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        if opens(token) {
            depth += 1;
        } else if closes(token) {
            depth -= 1;
        }
        if depth == 0 {
            return index + 1;
        }
    }
    panic!("the bracket in line {} is not closed", tokens[0].line);
}

pub fn opens(token: &Token) -> bool {
    token.is("(") || token.is("[") || token.is("{")
}

pub fn closes(token: &Token) -> bool {
    token.is(")") || token.is("]") || token.is("}")
}

/// The attribute with which the tokens begin, from `#` to `]`.
pub fn attribute(tokens: &[Token]) -> Option<&[Token]> {
    begins(tokens, &["#", "["]).then(|| &tokens[..1 + group_length(&tokens[1..])])
}

/// How many bytes the next piece of source takes, and its token if it makes one.
fn scan(source: &str) -> (usize, Option<(Kind, &str)>) {
    let first = source.chars().next().unwrap();
    if source.starts_with("//") {
        return (source.find('\n').unwrap_or(source.len()), None);
    }
    if source.starts_with("/*") {
        return (source.find("*/").unwrap() + 2, None);
    }
    if first.is_whitespace() {
        return (first.len_utf8(), None);
    }
    if let Some(length) = character_length(source) {
        return (length, None);
    }
    if let Some((length, text)) = string(source).or_else(|| raw_string(source)) {
        return (length, Some((Kind::String, text)));
    }

    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (kind, length) = if is_in_word(first) {
        let end = source.find(|letter| !is_in_word(letter));
        (Kind::Word, end.unwrap_or(source.len()))
    } else if source.starts_with("::") {
        (Kind::Mark, 2)
    } else {
        (Kind::Mark, first.len_utf8())
    };
    (length, Some((kind, &source[..length])))
}

/// The length of a character literal. A lifetime has no closing quote, and so is none.
fn character_length(source: &str) -> Option<usize> {
    let inside = source.strip_prefix('\'')?;
    let length = match inside.chars().next()? {
        '\\' => 2 + inside[2..].find('\'')?,
        letter => letter.len_utf8(),
    };
    inside[length..].starts_with('\'').then_some(length + 2)
}

fn string(source: &str) -> Option<(usize, &str)> {
    let inside = source.strip_prefix('"')?;
    let mut is_escaped = false;
    for (index, letter) in inside.char_indices() {
        if letter == '"' && !is_escaped {
            return Some((index + 2, &inside[..index]));
        }
        is_escaped = letter == '\\' && !is_escaped;
    }
    None
}

fn raw_string(source: &str) -> Option<(usize, &str)> {
    let fenced = source.strip_prefix("br").or(source.strip_prefix('r'))?;
    let quoted = fenced.trim_start_matches('#');
    let inside = quoted.strip_prefix('"')?;

    let closing = format!("\"{}", "#".repeat(fenced.len() - quoted.len()));
    let (text, rest) = inside.split_once(&closing)?;
    Some((source.len() - rest.len(), text))
}

#[test]
fn code_is_told_from_strings_comments_and_characters() {
    let source = "a::b /* c */ '\"' '\\'' &'d // e\n\"f\\\"\\\\\" r#\"g\"h\"#";

    let tokens = lex(source);

    let texts: Vec<_> = tokens.iter().map(|token| token.text.as_str()).collect();
    assert_eq!(texts, ["a", "::", "b", "&", "'", "d", "f\\\"\\\\", "g\"h"]);
    assert_eq!(tokens[7].kind, Kind::String);
    assert_eq!(tokens[7].line, 2);
}
