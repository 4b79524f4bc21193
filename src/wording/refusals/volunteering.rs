//! What is wrong with `[volunteers]`, with shares, or with a `[[quota]]`, in words.

use super::{Explanation, explain};
use crate::assembly::volunteering::Share;
use crate::error::volunteering::{CouncilQuotaFault, SharesFault, VolunteeringFault};
use crate::numerals::count;
use crate::wording::quoted;
use crate::wording::volunteering::{group, some_of};
use crate::{limits, lottery};

pub fn fault(fault: &VolunteeringFault) -> Explanation {
    const ADD_THE_TABLE: &str = "add a line [volunteers] at the end of the file";

    match fault {
        VolunteeringFault::NeedsTable => explain(
            "it needs panels drawn from volunteers, since equal chances can only mirror the register",
            format!("{ADD_THE_TABLE} (see docs/volunteer-settings.md), or remove this"),
        ),
        VolunteeringFault::MethodWithoutTable => {
            explain("this method needs a table of its own", ADD_THE_TABLE)
        }
        VolunteeringFault::Inconsistent => explain(
            "it does not fit the method or the features",
            "send the settings anew",
        ),
        VolunteeringFault::OutOfRange {
            number,
            least,
            most,
        } => explain(
            format!("{number} cannot be used here"),
            format!("use a number from {least} to {most}"),
        ),
        VolunteeringFault::TooManySeats(seats) => explain(
            format!("a panel of volunteers cannot have {seats} seats"),
            format!("plan at most {}", lottery::limits::SEATS),
        ),
        VolunteeringFault::TooManyQuotas(quotas) => explain(
            format!(
                "there are {quotas} shares and quotas, and the limit is {}",
                lottery::limits::QUOTAS
            ),
            "join small groups into larger ones",
        ),
        VolunteeringFault::NotAPeriod(text) => explain(
            format!("{} is not a period for replies", quoted(text)),
            "write a whole number of days, weeks or months, like \"4 weeks\"",
        ),
        VolunteeringFault::UnfitText(text) => explain(
            format!("{} cannot stand in the public log", quoted(text)),
            format!("write one line of 1 to {} bytes", limits::PUBLIC_TEXT_BYTES),
        ),
        VolunteeringFault::LettersDrawnElsewhere => explain(
            "the authority in drawn_by decides who gets a letter",
            "remove either this or drawn_by",
        ),
        VolunteeringFault::SharesUnknown => explain(
            "with drawn_by, the register is a sample, so it cannot give the population's shares",
            "add shares or shares_file to this feature",
        ),
        VolunteeringFault::CountedRows => explain(
            "with addresses or drawn_by, each row is one letter",
            "remove count_column",
        ),
        VolunteeringFault::NotACategory => explain(
            "this feature has no groups whose seats could be counted",
            "use a category, or a number, date or age with bands",
        ),
        VolunteeringFault::Shares(fault) => shares(fault),
        VolunteeringFault::Quota(fault) => quota(fault),
    }
}

fn shares(fault: &SharesFault) -> Explanation {
    match fault {
        SharesFault::GivenTwice => explain("shares is given too", "keep one of the two"),
        SharesFault::BadAmount(value) => explain(
            format!("the share of {} is out of range", quoted(value)),
            format!("use a percentage or a count, from 0 to {}", Share::MOST),
        ),
        SharesFault::NoAmount => explain(
            "no value that could sit has a share above 0",
            "give percentages or counts, such as { women = 50, men = 50 }",
        ),
        SharesFault::Repeated(value) => explain(
            format!("{} has two shares", quoted(value)),
            "keep one; case and spacing make no difference",
        ),
        SharesFault::Overlap(one, other) => explain(
            format!("{} and {} overlap", quoted(one), quoted(other)),
            "remove one, so that nobody counts twice",
        ),
        SharesFault::NotInOneBand { text, bands } => explain(
            format!("{} does not lie within one band", quoted(text)),
            format!("change the bands, or use these: {}", some_of(bands)),
        ),
        SharesFault::PartOfBand { text, band } => explain(
            format!("{} is only a part of {}", quoted(text), quoted(band)),
            "name the whole band, or change the bands",
        ),
        SharesFault::AcrossAgeLimit(text) => explain(
            format!("the age limits admit only some of {}", quoted(text)),
            "give the share of those who may sit, under their own ages",
        ),
        SharesFault::NotInTable {
            file,
            feature,
            others,
        } => explain(
            format!("{file} gives no shares for {}", quoted(feature)),
            match others.as_slice() {
                [] => {
                    "give the table the columns feature, value and one of count and percent".into()
                }
                _ => format!("set shares_column to one of {}", some_of(others)),
            },
        ),
        SharesFault::ColumnWithoutFile => explain(
            "it names a column of a census table, and there is none",
            "add shares_file, or remove this",
        ),
        SharesFault::NoFolder => explain(
            "these settings lie in no folder in which to look for it",
            "save them as a file beside the table, or write the shares into them",
        ),
    }
}

fn quota(fault: &CouncilQuotaFault) -> Explanation {
    const EASE_THEM: &str = "ease a [[quota]] or a `within`, or change the panel's size";
    let seats = |seats: &u32| count(*seats, "seat", "seats");

    match fault {
        CouncilQuotaFault::NoConditions => explain(
            "it does not say whom it counts",
            "write it like where = { province = \"Brussels\" }",
        ),
        CouncilQuotaFault::UnknownFeature { name, features } => explain(
            format!("{} is not a feature with categories or bands", quoted(name)),
            match features.as_slice() {
                [] => "add a [[feature]] for it".into(),
                _ => format!("add a [[feature]] for it, or use {}", some_of(features)),
            },
        ),
        CouncilQuotaFault::FeatureTwice(name) => explain(
            format!("{} is named twice, and nobody has two values", quoted(name)),
            "write a [[quota]] for each",
        ),
        CouncilQuotaFault::NoLimit => explain("it sets no limit", "add min, max or both"),
        CouncilQuotaFault::MinAboveMax { min, max } => explain(
            format!("{max} is below min, which is {min}"),
            "swap or correct the two",
        ),
        CouncilQuotaFault::ValueWithoutShare { value, listed } => explain(
            format!("{} has no share, so nobody can declare it", quoted(value)),
            format!("give it one, or use {}", some_of(listed)),
        ),
        CouncilQuotaFault::NeedTooMany {
            groups,
            needed,
            wider,
            allowed,
        } => {
            let groups = Vec::from_iter(groups.iter().map(|one| group(one))).join(" or ");
            let ceiling = match wider {
                Some(wider) => format!("at most {allowed} can go to {}", group(wider)),
                None => format!("the panel has {allowed}"),
            };
            let needed = seats(needed);
            explain(
                format!("at least {needed} must go to {groups}, but {ceiling}"),
                EASE_THEM,
            )
        }
        CouncilQuotaFault::AllowTooFew {
            feature,
            allowed,
            seats: panel,
        } => explain(
            format!(
                "all values of {} together may have {}, but the panel has {panel}",
                quoted(feature),
                seats(allowed)
            ),
            EASE_THEM,
        ),
    }
}
