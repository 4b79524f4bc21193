//! What is wrong with a record that no daemon would have written, in words.

use crate::error::assembly::{Difference, Malformed};

pub fn cause(fault: Malformed) -> String {
    let cause = match fault {
        Malformed::EntryUnreadable { byte } => {
            return format!("the entry is unreadable at byte {byte}");
        }
        Malformed::EntryNotCanonical => {
            "the entry lacks a key, or has a value in another form than the protocol's"
        }
        Malformed::NoCreation => "the log does not begin with the assembly's creation",
        Malformed::SecondCreation => "the assembly is created twice",
        Malformed::OutOfPlace => "the entry is out of place: one was dropped, added or moved",
        Malformed::WrongPrevious => "the entry does not follow from the entries before it",
        Malformed::DatedEarlier => "the entry is dated before the one before it",
        Malformed::RedatedFromOtherTime => "the corrected date is not that of the entry before",
        Malformed::SealDoesNotFitKind => "the entry's seal does not fit its kind",
        Malformed::WrongCycle => "the entry names the wrong cycle",
        Malformed::SecretOutOfTurn => "the secret is revealed out of turn",
        Malformed::OtherSecret => "the revealed secret is not the committed one",
        Malformed::SecretStillOwed => "a draw begins before a secret that is due is revealed",
        Malformed::SecretDoesNotFitMethod => {
            "a term has a secret of its own under rolling, and only there"
        }
        Malformed::OtherSettings => "the commitment is to other settings than the logged ones",
        Malformed::OtherMethod => "the commitment names another method than the settings",
        Malformed::OtherSource => "the source of randomness is not the one in the settings",
        Malformed::WrongDay => "ages are worked out for the wrong day",
        Malformed::MoreEligibleThanEnrolled => "more people are eligible than are enrolled",
        Malformed::OffSchedule => "the term's dates are not those of the schedule",
        Malformed::UnrecordedFork => {
            "the restored log does not reach its checkpoint, and records no fork"
        }
        Malformed::WavesOutOfOrder => "waves are out of order",
        Malformed::CountsMissing => "it lacks the counts that the log or its settings demand",
        Malformed::OtherWaveClosed => "the closed wave does not fit the open one",
        Malformed::CorrectionOutOfBounds => "the term allows no such correction",
        Malformed::TooManyVacant => "too many seats fall vacant",
        Malformed::RepliesWithoutInvitation => "there are replies to no invitation",

        Malformed::LineUnreadable { line, byte } => {
            return format!("sealed line {line} is unreadable at byte {byte}");
        }
        Malformed::NoSalt => "the sealed lines do not begin with a salt",
        Malformed::OtherLines => "the sealed lines are not those that the log commits to",
        Malformed::LinesDoNotFitEntry => "the sealed lines do not fit the entry",

        Malformed::OtherTurnover => "the register's change is not the one that the entry describes",
        Malformed::NotARegisterLine => "a change of the register holds something else",
        Malformed::UnfitProfile => "a profile is repeated or does not fit the features",
        Malformed::UnevenColumns => "the register's columns differ in length",
        Malformed::UnevenPseudonyms => "rows and pseudonyms differ in number",
        Malformed::LeaverNeverJoined => "a row leaves that never joined",
        Malformed::RowOutOfRange => "a row of the register is out of range",

        Malformed::Differs(what) => difference(what),
    };
    cause.to_owned()
}

fn difference(what: Difference) -> &'static str {
    match what {
        Difference::Secret => "the sealed secret is not the committed one",
        Difference::CommittedRegister => "the register is not the committed one",
        Difference::AnnouncedRegister => "the register is not the announced one",
        Difference::Plan => {
            "the plan is not the one that the register, the settings and the seed give"
        }
        Difference::Panel => "the panel is not the one that the plan and the seed give",
        Difference::Reservoir => {
            "the reservoir is not the one that the register, the earlier terms and the seed give"
        }
        Difference::Letters => "the letters do not follow the call lists",
        Difference::Seatings => "the seats did not go to the first on each list",
        Difference::Mailing => "the letters are not those that the register and the seed give",
        Difference::Registrations => "the registrations are not those that the entry counts",
        Difference::Pool => {
            "the pool or its quotas are not those that the registrations, the shares and the \
             account give"
        }
        Difference::Correction => "the correction is not counted or seated as the rules say",
        Difference::Other => "the entry is not what the rules give",
    }
}
