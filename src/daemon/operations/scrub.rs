//! Looking for damage on request.

use crate::api::proto::{ScrubRequest, ScrubResponse};
use crate::daemon::calls::AssemblyCall;
use crate::error::Result;

pub fn scrub(call: &AssemblyCall, _: ScrubRequest) -> Result<ScrubResponse> {
    match call.hosted.scrub() {
        Ok(scrubbed) => Ok(ScrubResponse {
            damage: String::new(),
            entries: scrubbed.entries,
            bytes: scrubbed.bytes,
            mended_files: scrubbed.mended.into_iter().map(String::from).collect(),
        }),
        Err(error) if error.is_damage() => Ok(ScrubResponse {
            damage: error.cause(),
            ..ScrubResponse::default()
        }),
        Err(error) => Err(error),
    }
}
