//! The three lines with which a verdict begins. Each must stay true when it is quoted alone.

use crate::assembly::event::{Event, Restoration};
use crate::assembly::timeline::Notice;
use crate::assembly::timeline::witnessing::DrawEnd;
use crate::convert::Convert;
use crate::ledger::Source;
use crate::numerals::{count, grouped};
use crate::verify::Findings;
use crate::verify::findings::{Checked, NotChecked, Subject, Witnessing};

/// What was verified, whether the draws were fixed in time, and whether anything needs explaining.
pub(super) fn three_lines(findings: &Findings, notices: usize) -> Vec<String> {
    let second = match findings.subject {
        Subject::Receipt => {
            "A receipt shows what a signed log records of one person, and nothing of the draws."
                .into()
        }
        Subject::PublicBundle | Subject::AuditorsBundle => randomness(&findings.witnessing),
    };
    let third = match notices {
        0 => without_notices(findings).into(),
        notices => to_explain(findings, notices),
    };
    vec![verified(findings), second, third]
}

fn without_notices(findings: &Findings) -> &'static str {
    let mut not_checked = findings.not_checked.iter();
    let lacks_counts = not_checked.any(|open| matches!(open, NotChecked::Uncounted { .. }));

    match findings.subject {
        Subject::Receipt => "Whether the record is true, only that person can say.",
        Subject::PublicBundle if lacks_counts => {
            "The public log shows no sign of steering, but its older entries would not show much."
        }
        Subject::PublicBundle => {
            "The public log shows no sign of steering; an auditor can look more closely."
        }
        Subject::AuditorsBundle => {
            "The audit found no sign of steering; that the register and the recorded replies are \
             true rests on the council's word."
        }
    }
}

fn to_explain(findings: &Findings, notices: usize) -> String {
    let is_fork = |notice: &Notice| match notice {
        Notice::Entry { event, .. } => {
            matches!(**event, Event::Restored(Restoration { fork: Some(_), .. }))
        }
        _ => false,
    };
    let fork = match findings.notices.iter().any(is_fork) {
        true => {
            " One is that the log was restored from an older copy, so a draw may have been repeated."
        }
        false => "",
    };

    format!(
        "The check raised {}, which the council should be able to explain.{fork}",
        count(notices.to_u64(), "notice", "notices")
    )
}

fn verified(findings: &Findings) -> String {
    let terms = findings.checked.iter().find_map(|checked| match checked {
        Checked::Order { terms, .. } => Some(*terms),
        _ => None,
    });
    let panels = count(terms.unwrap_or(0), "panel", "panels");

    // Programs look for the first sentence.
    let name = &findings.assembly;
    let what = match findings.subject {
        Subject::Receipt => format!("Verified: the receipt of {name}."),
        Subject::PublicBundle => {
            format!(
                "Verified: the public bundle of {name}. Its signed log of {panels} is in order."
            )
        }
        Subject::AuditorsBundle if terms == Some(0) => {
            format!("Verified: the auditor's bundle of {name}. It has no panel yet.")
        }
        Subject::AuditorsBundle => format!(
            "Verified: the auditor's bundle of {name}. Repeating the draw of its {panels} gave the \
             same members."
        ),
    };

    match findings.key_confirmed {
        true => what,
        false => what + " That the council signed it is unconfirmed.",
    }
}

fn randomness(witnessing: &Witnessing) -> String {
    let drawn = witnessing.draws.iter().filter(|draw| draw.is_drawn());
    let local = drawn.filter(|draw| draw.source == Source::Local).count();

    let draws = count(witnessing.drawn, "draw", "draws");
    let of_all = |some: u64| format!("{} of {draws}", grouped(some));

    if witnessing.drawn == 0 {
        "Nothing has been drawn yet.".into()
    } else if local > 0 {
        format!(
            "The council's own computer supplied the randomness of {}, so its operator could have \
             tried several in private.",
            of_all(local.to_u64())
        )
    } else if witnessing.witnesses == 0 {
        format!(
            "The log names public randomness for its {draws}, but this check had no witness's key, \
             and cannot say whether each was committed to beforehand."
        )
    } else {
        by_witnesses(witnessing)
    }
}

fn by_witnesses(witnessing: &Witnessing) -> String {
    let earlier = witnessing.before_witnesses;
    let mut line = format!(
        "Outside witnesses confirm that the council had committed to {} of {} before the public \
         randomness was due.",
        grouped(witnessing.in_time),
        count(witnessing.drawn, "draw", "draws")
    );

    if earlier > 0 {
        let earlier = count(earlier, "draw", "draws");
        line += &format!(" The council named its first witness only after {earlier}.");
    }
    let awaited = witnessing
        .draws
        .last()
        .filter(|draw| draw.end == DrawEnd::Awaited);
    if awaited.is_some_and(|draw| !draw.is_in_time()) {
        line += " One more draw is under way, of which they do not confirm that.";
    }
    line
}
