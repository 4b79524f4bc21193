//! Plain words for the values of the wire's enums.

/// With the prefix `STAGE_`, the name `STAGE_RUNNING` becomes `running`.
pub fn enum_word(name: &str, prefix: &str) -> String {
    name.trim_start_matches(prefix)
        .to_lowercase()
        .replace('_', " ")
}
