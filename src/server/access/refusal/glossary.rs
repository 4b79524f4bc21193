//! Refusals are worded for the command line. This tells a caller of the JSON routes what their
//! commands and flags are there.

use crate::api::operations::{ApiRequest, Operation};
use crate::api::proto;
use crate::api::streams::Upload;

const COMMANDS: &[(&str, &Operation)] = &[
    ("abandon", proto::AbandonRequest::OPERATION),
    ("announce", proto::AnnounceTermRequest::OPERATION),
    ("close-pool", proto::ClosePoolRequest::OPERATION),
    ("close-wave", proto::CloseWaveRequest::OPERATION),
    ("commit", proto::CommitRequest::OPERATION),
    ("configure", proto::UpdateSettingsRequest::OPERATION),
    ("correct-date", proto::CorrectDateRequest::OPERATION),
    ("create", proto::CreateAssemblyRequest::OPERATION),
    ("draw", proto::ReleaseTermRequest::OPERATION),
    ("enroll", Upload::<proto::EnrollRequest>::OPERATION),
    ("forget", proto::ForgetRequest::OPERATION),
    ("invite", proto::OpenWaveRequest::OPERATION),
    ("letters", proto::ListInvitationsRequest::OPERATION),
    ("list", proto::ListAssembliesRequest::OPERATION),
    ("mail", proto::MailRequest::OPERATION),
    ("panel", proto::GetPanelRequest::OPERATION),
    ("person", proto::GetPersonRequest::OPERATION),
    ("pool", proto::GetPoolRequest::OPERATION),
    ("randomness", proto::SubmitRandomnessRequest::OPERATION),
    ("rename", proto::RenameRequest::OPERATION),
    ("renamings", proto::ListRenamingsRequest::OPERATION),
    ("renew", proto::RenewRequest::OPERATION),
    ("reply", proto::RecordRepliesRequest::OPERATION),
    ("replies", proto::RecordRepliesRequest::OPERATION),
    ("resume", proto::ResumeRequest::OPERATION),
    ("status", proto::GetStatusRequest::OPERATION),
    ("substitute", proto::SubstituteRequest::OPERATION),
    ("summary", proto::SummarizeRegisterRequest::OPERATION),
    ("token create", proto::CreateTokenRequest::OPERATION),
    ("token list", proto::ListTokensRequest::OPERATION),
    ("update", proto::UpdatePersonRequest::OPERATION),
    ("volunteer", proto::RegisterRequest::OPERATION),
    ("volunteers", proto::RegisterRequest::OPERATION),
];

const FLAGS: &[(&str, &str)] = &[
    ("--announcement", "`announcementOnly`"),
    ("--assembly", "`assembly`"),
    ("--ceremony", "`randomness.ceremony`"),
    ("--correct", "`correct`"),
    (
        "--different-people",
        "`similarIds` `SIMILAR_IDS_DIFFERENT_PEOPLE`",
    ),
    ("--drand-file", "`drandRoundJson`"),
    ("--dry-run", "`dryRun`"),
    ("--due", "`randomness.dueTime`"),
    ("--empty-register", "`emptyRegister`"),
    ("--expires", "`expireTime`"),
    ("--give-way", "`giveWay`"),
    ("--letters", "`letters`"),
    ("--letters-per-seat", "`lettersPerSeat`"),
    ("--mailing", "`mailing`"),
    ("--on", "`leaveTime`"),
    ("--outcome", "`ceremonyOutcome`"),
    ("--person", "`person`"),
    ("--reason", "`reason`"),
    ("--register", "an enrollment with `settings`"),
    ("--replace", "the `mode` `ENROLL_MODE_REPLACE`"),
    ("--reply", "`reply`"),
    ("--role", "`role`"),
    ("--same-people", "`similarIds` `SIMILAR_IDS_SAME_PEOPLE`"),
    ("--seated", "the answer's `seated`"),
    ("--settings", "`settings`"),
    ("--term", "`term`"),
    ("--to", "`to`"),
    ("--undo", "`undo`"),
    ("--update", "the `mode` `ENROLL_MODE_UPDATE`"),
    ("--weaken-witnesses", "`weakenWitnesses`"),
    (
        "--yes",
        "`allowLargeRemoval` for an enrollment and `allowNoReplies` for a wave",
    ),
];

/// The cure, and after it the route or the field for each command and flag in either text.
pub fn glossed(cause: &str, cure: &str) -> String {
    let is_named = |term: &str| names(cause, term) || names(cure, term);

    let mut glosses = Vec::new();
    for (command, operation) in COMMANDS {
        if is_named(&format!("`allot {command}"))
            && let Some(route) = operation.json.first()
        {
            let method = route.verb.name();
            glosses.push(format!("`allot {command}` is {method} {}", route.path));
        }
    }
    for (flag, field) in FLAGS {
        if is_named(flag) {
            glosses.push(format!("{flag} is {field}"));
        }
    }

    if glosses.is_empty() {
        return cure.to_owned();
    }
    format!("{cure} (over JSON, {})", glosses.join("; "))
}

/// Whether the text has the term, and not just a longer one that begins with it.
fn names(text: &str, term: &str) -> bool {
    let mut sequels = text.split(term).skip(1);
    sequels.any(|sequel| !sequel.starts_with(is_part_of_name))
}

fn is_part_of_name(letter: char) -> bool {
    letter.is_ascii_lowercase() || letter == '-'
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::OPENAPI;

    /// The wording of what operations refuse.
    const WORDING: [&str; 7] = [
        include_str!("../../../wording/hold.rs"),
        include_str!("../../../wording/refusals/clock.rs"),
        include_str!("../../../wording/next_step.rs"),
        include_str!("../../../wording/refusals/assembly.rs"),
        include_str!("../../../wording/refusals/daemon.rs"),
        include_str!("../../../wording/refusals/ledger.rs"),
        include_str!("../../../wording/refusals/volunteers.rs"),
    ];

    /// No route gives a refusal with these, or its cure already says what programs do.
    const ONLY_AT_THE_TERMINAL: [&str; 6] = [
        "--assume",
        "--column",
        "--ignore",
        "--fork",
        "--server",
        "--token-file",
    ];

    #[test]
    fn every_command_and_flag_in_a_refusal_has_its_route_or_field() {
        let mut known = Vec::from(ONLY_AT_THE_TERMINAL.map(String::from));
        known.extend(FLAGS.iter().map(|(flag, _)| (*flag).to_owned()));
        known.extend(COMMANDS.iter().map(|(name, _)| format!("`allot {name}")));

        let wording = WORDING.concat();
        let commands = wording.match_indices("`allot ");
        for (at, _) in commands.chain(wording.match_indices("--")) {
            let line = wording[at..].lines().next().unwrap();
            let mut sequels = known.iter().filter_map(|term| line.strip_prefix(term));
            let is_known = sequels.any(|sequel| !sequel.starts_with(is_part_of_name));
            assert!(is_known, "the glossary lacks {line}");
        }
    }

    #[test]
    fn every_field_in_the_glossary_exists() {
        for (flag, gloss) in FLAGS {
            let quoted = gloss.split('`').skip(1).step_by(2);
            for name in quoted.flat_map(|path| path.split('.')) {
                assert!(OPENAPI.contains(&format!("\"{name}\"")), "{flag}: {name}");
            }
        }
    }

    #[test]
    fn a_cure_without_commands_stays_as_it_is() {
        assert_eq!(glossed("it failed", "give --terms"), "give --terms");
    }
}
