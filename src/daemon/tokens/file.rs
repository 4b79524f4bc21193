//! The file in which the data directory keeps its tokens.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::token::TokenRecord;
use crate::error::daemon::TokenRefusal;
use crate::error::{Error, Result};
use crate::store::durable;

pub const NAME: &str = "tokens.json";
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TokenFile {
    format: u32,
    tokens: Vec<TokenRecord>,
}

/// What every format of the file has in common.
#[derive(Deserialize)]
struct AnyFormat {
    format: u32,
}

pub fn load(path: &Path) -> Result<Vec<TokenRecord>> {
    let bytes = std::fs::read(path).map_err(|error| Error::file("read", path, error))?;
    let damaged = |error: serde_json::Error| TokenRefusal::DamagedFile {
        path: path.display().to_string(),
        line: error.line(),
    };

    let AnyFormat { format } = serde_json::from_slice(&bytes).map_err(damaged)?;
    if format != FORMAT {
        let refusal = TokenRefusal::OtherFormat {
            path: path.display().to_string(),
            found: format,
            known: FORMAT,
        };
        return Err(refusal.into());
    }

    let file: TokenFile = serde_json::from_slice(&bytes).map_err(damaged)?;
    Ok(file.tokens)
}

pub fn save(path: &Path, tokens: Vec<TokenRecord>) -> Result<()> {
    let file = TokenFile {
        format: FORMAT,
        tokens,
    };
    let json =
        serde_json::to_vec_pretty(&file).map_err(|error| Error::internal(error.to_string()))?;
    durable::write(path, &json)
}
