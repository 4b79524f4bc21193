//! What is refused about witnesses, in words.

use jiff::tz::TimeZone;

use super::{Explanation, explain};
use crate::error::witness::WitnessRefusal;
use crate::limits;
use crate::wording::time::show_time;
use crate::wording::witnesses::{WAY_OUT, failure, have_cosigned};

#[expect(clippy::too_many_lines, reason = "one arm for each refusal")]
pub fn refusal(refusal: &WitnessRefusal) -> Explanation {
    const FORGERY: &str = "do not rely on this file; ask the council and the witness about it";
    const AFRESH: &str = "a witness that has forgotten could cosign two histories, so start one \
         with a new key in a new directory, and tell the councils";

    match refusal {
        WitnessRefusal::NotAWitnessKey => explain(
            "this is not a witness's key for Ed25519 cosignatures",
            "give NAME+ID+KEY exactly as the witness published it; a log's own key will not do",
        ),
        WitnessRefusal::UnfitUrl => explain(
            "this is not the URL of a witness",
            format!(
                "give one such as https://witness.example.org, in at most {} letters, with no \
                 query and no password: settings are public",
                limits::WITNESS_TEXT_BYTES
            ),
        ),
        WitnessRefusal::NamedTwice => explain(
            "one witness is there twice, by its name or by its key",
            "leave one of the two out",
        ),
        WitnessRefusal::TooMany => explain(
            format!("there are more than {} witnesses", limits::WITNESSES),
            "name fewer",
        ),
        WitnessRefusal::QuorumOutOfRange { highest: 0, .. } => explain(
            "there is a quorum, but no witness",
            "name the witnesses, or leave the quorum out",
        ),
        WitnessRefusal::QuorumOutOfRange { lowest, highest } => explain(
            "the quorum does not fit the number of witnesses",
            format!("give a number from {lowest} to {highest}, or leave it out for a majority"),
        ),
        WitnessRefusal::Weakened => explain(
            "these settings drop the witnesses, lower their quorum, or need none of the present ones",
            "copy the [[witness]] lines into them; or if you mean it, give --weaken-witnesses, \
             which after the first commitment is a public notice",
        ),
        WitnessRefusal::AskedOfAReceipt => explain(
            "a receipt holds no draw that a witness could date",
            "leave out --witness, and give it with the council's bundle instead",
        ),

        WitnessRefusal::EntryUnfit => explain(
            "it has no cosignature, repeats a witness, or covers no earlier entry",
            FORGERY,
        ),
        WitnessRefusal::NotInSettings { name } => explain(
            format!("the settings do not name the key of a cosignature by {name}"),
            FORGERY,
        ),
        WitnessRefusal::Forged { name } => explain(
            format!("a cosignature in the name of {name} is not that witness's, for this log"),
            FORGERY,
        ),

        WitnessRefusal::TooFewAnswer {
            is_round,
            shortfall,
            failures,
        } => {
            let reasons = failures.iter();
            let reasons = reasons.map(|(name, why)| format!("{name} {}", failure(*why)));
            explain(
                format!(
                    "no {} is named yet, because {} ({})",
                    if *is_round { "drand round" } else { "ceremony" },
                    have_cosigned(*shortfall),
                    Vec::from_iter(reasons).join("; ")
                ),
                format!(
                    "nothing is lost: ask again once they answer, as a schedule does by itself; \
                     {WAY_OUT}"
                ),
            )
        }
        WitnessRefusal::DueAlready {
            round,
            witness,
            their_time,
            own_time,
        } => explain(
            format!(
                "{} by the clock of the witness {witness}, which shows {} while the daemon's \
                 shows {}",
                round.map_or("the ceremony is due already".into(), |round| {
                    format!("drand round {round} is out already")
                }),
                show_time(&TimeZone::UTC, *their_time),
                show_time(&TimeZone::UTC, *own_time)
            ),
            "have whichever clock is wrong set right, or name a later time with --due",
        ),
        WitnessRefusal::NotCosigned(shortfall) => explain(
            format!(
                "the value is not taken yet, because {} the entry that names it",
                have_cosigned(*shortfall)
            ),
            format!(
                "hold no ceremony until `allot status` says that they have; if the value is out \
                 already, keep it and enter it then; {WAY_OUT}"
            ),
        ),

        WitnessRefusal::UnfitName => explain(
            "this cannot be a witness's name",
            "give one such as gazette.example.org/witness: ASCII, without spaces, quotes or \"+\"",
        ),
        WitnessRefusal::NameNeeded => explain(
            "this directory has no witness's key yet",
            "check --data, or make a key with --name, as in --name gazette.example.org/witness",
        ),
        WitnessRefusal::OtherName { kept } => explain(
            format!("the witness in this directory is called {kept}"),
            "leave out --name, or give another directory for another witness",
        ),
        WitnessRefusal::NotALogKey => explain(
            "a value of --log is not the key of a log",
            "give what `allot checkpoint NAME --key` prints at the council",
        ),
        WitnessRefusal::Damaged { path } => {
            explain(format!("{} is damaged", path.display()), AFRESH)
        }
        WitnessRefusal::Lost { path } => explain(
            format!("{} was there, and is missing", path.display()),
            format!("check that the whole directory is mounted; {AFRESH}"),
        ),

        WitnessRefusal::NotABundleOfOurs => explain(
            "this is not the public bundle of a log that --log names",
            "give the log's key, and the file that `allot export NAME` writes at the council",
        ),
        WitnessRefusal::NothingToAccept => explain(
            "this log continues all that the witness has cosigned of it",
            "start the witness without --accept-restore",
        ),
        WitnessRefusal::DrawOrWaveLost { size } => explain(
            format!(
                "this log lacks some of the first {size} entries that the witness cosigned, which \
                 end with a draw or a wave"
            ),
            "the council must restore a later backup; if there is none, it has to do without this \
             witness, in public",
        ),
        WitnessRefusal::ForkNotRecorded { size } => explain(
            format!(
                "this log records no new restore that gave up the {size} entries which the witness \
                 cosigned last"
            ),
            "the council must run `allot restore` with --fork, and with this witness's last \
             checkpoint as --checkpoint, and then export the bundle again",
        ),
    }
}
