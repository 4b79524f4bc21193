//! Why settings are refused, in words.

use super::{Explanation, explain};
use crate::convert::Convert;
use crate::error::settings::{
    BandsFault, EligibilityFault, ExpectedValue, FeatureFault, Float, FoundValue, KeyFault,
    NamedColumnFault, RetentionFault, ScheduleFault, SettingsFault, SettingsRefusal, Suggestion,
    SyntaxMistake, TermsFault,
};
use crate::limits;
use crate::numerals::count;
use crate::wording::quoted;

/// For a file that is most likely the register, given where the settings belong.
const SETTINGS_COME_FIRST: &str =
    "give the TOML text file first and the register second; `allot init REGISTER` writes one";

pub fn refusal(refusal: &SettingsRefusal) -> Explanation {
    match refusal {
        SettingsRefusal::NotText { file } => explain(
            format!("{file} is not a settings file"),
            SETTINGS_COME_FIRST,
        ),
        SettingsRefusal::TooLarge { file } => {
            let limit = limits::SETTINGS_BYTES >> 20;
            explain(
                format!("{file}: the size is over the limit of {limit} MiB"),
                SETTINGS_COME_FIRST,
            )
        }
        SettingsRefusal::NotToml {
            file,
            line_number,
            line,
            parser_message,
            likely,
        } => {
            let line = quoted(line);
            explain(
                format!("{file}, line {line_number}: {parser_message} in {line}"),
                syntax_cure(*likely),
            )
        }
        SettingsRefusal::FaultyFile {
            file,
            faults,
            shown,
        } => faulty_file(file, *faults, *shown),
        SettingsRefusal::Unusable => {
            explain("the settings cannot be used", "correct them and try again")
        }
        SettingsRefusal::NobodyBelowHeader { file, header_row } => explain(
            format!("{file}: there is nobody below the header in row {header_row}"),
            "check that it is the right file, or give --header-row",
        ),
        SettingsRefusal::NothingToMirror { file, closest } => explain(
            format!("{file}: no column is fit for panels to mirror"),
            match closest {
                Some(held_back) => format!("one comes close, but {held_back}"),
                None => "add one, such as sex, age or district".into(),
            },
        ),
    }
}

fn syntax_cure(mistake: SyntaxMistake) -> &'static str {
    match mistake {
        SyntaxMistake::CurlyQuotes => {
            "use straight quotes (\"), not the curly ones of a word processor"
        }
        SyntaxMistake::SingleBrackets => "begin each feature with [[feature]], in double brackets",
        SyntaxMistake::RegisterGiven => SETTINGS_COME_FIRST,
        SyntaxMistake::Other => {
            "write each key once, as key = value, with text in \"quotes\" and decimals like 1.5"
        }
    }
}

fn faulty_file(file: &str, faults: usize, shown: usize) -> Explanation {
    let cause = if faults > shown {
        format!("{file} has {faults} faults, of which these are the first {shown}")
    } else {
        format!("{file} has {}", count(faults.to_u64(), "fault", "faults"))
    };
    explain(
        cause,
        "correct the file and try again; nothing in it was used",
    )
}

pub fn fault(fault: &SettingsFault) -> Explanation {
    match fault {
        SettingsFault::BadName(name) => explain(
            format!("{} cannot be an assembly's name", quoted(name)),
            format!(
                "use 1 to {} ASCII letters, digits, \"-\", \"_\" or \".\", and begin with a \
                 letter or digit",
                limits::NAME_LETTERS
            ),
        ),
        SettingsFault::Key(fault) => key(fault),
        SettingsFault::Terms(fault) => terms(fault),
        SettingsFault::NamedColumn(fault) => named_column(fault),
        SettingsFault::Eligibility(fault) => eligibility(fault),
        SettingsFault::Feature(fault) => feature(fault),
        SettingsFault::Bands(fault) => bands(fault),
        SettingsFault::Schedule(fault) => schedule(fault),
        SettingsFault::Invitations(fault) => super::invitations::fault(fault),
        SettingsFault::Retention(fault) => retention(fault),
        SettingsFault::Volunteering(fault) => super::volunteering::fault(fault),
    }
}

fn key(fault: &KeyFault) -> Explanation {
    const NO_SUCH_KEY: &str = "there is no such key here";

    match fault {
        KeyFault::Unknown(suggestion) => explain(NO_SUCH_KEY, suggest(suggestion)),
        KeyFault::BelongsAtTop => explain(
            NO_SUCH_KEY,
            "move it to the top, above the first line in [brackets]",
        ),
        KeyFault::BandsNotTaken => explain(NO_SUCH_KEY, "remove it, or use kind = \"number\""),
        KeyFault::Missing { key } => explain("it is missing", format!("add a line {key} = …")),
        KeyFault::WrongType { found, expected } => explain(
            format!("{} cannot be used here", found_value(found)),
            format!("write {}", expected_value(*expected)),
        ),
        KeyFault::UnknownWord { word, suggestion } => explain(
            format!("{} is not known", quoted(word)),
            suggest(suggestion),
        ),
    }
}

fn suggest(suggestion: &Suggestion) -> String {
    match suggestion {
        Suggestion::Nearest(name) => format!("did you mean {}?", quoted(name)),
        Suggestion::OneOf(names) => format!("use one of {}", names.join(", ")),
    }
}

fn found_value(found: &FoundValue) -> String {
    match found {
        FoundValue::Text(text) => quoted(text),
        FoundValue::Literal(literal) => literal.clone(),
        FoundValue::List => "this list".into(),
        FoundValue::Section => "a section".into(),
    }
}

fn expected_value(expected: ExpectedValue) -> String {
    match expected {
        ExpectedValue::Text => "text in quotes".into(),
        ExpectedValue::Whole => {
            "a whole number that is neither negative nor huge, without quotes".into()
        }
        ExpectedValue::Number => "a number such as 1.5, without quotes".into(),
        ExpectedValue::Texts => "a list such as [\"street\", \"number\"]".into(),
        ExpectedValue::Wholes => "a list of whole numbers above 0, such as [30, 24, 50]".into(),
        ExpectedValue::Numbers => "a list of numbers such as [30, 45, 60]".into(),
        ExpectedValue::LocalTime => {
            "a date and time without an offset, such as \"2027-03-01T09:00\"".into()
        }
        ExpectedValue::ColumnWords => {
            "a list for each column, such as { province = [\"NA\"] }".into()
        }
        ExpectedValue::Period => "a number with its unit, in quotes, such as \"6 months\"".into(),
        ExpectedValue::Truth => "true or false, without quotes".into(),
        ExpectedValue::NamedNumbers => {
            "each value with a number, such as { school = 41.5, \"65+\" = 20 }".into()
        }
        ExpectedValue::NamedTexts => {
            "each feature with one value, such as { province = \"Brussels\" }".into()
        }
        ExpectedValue::Section { key } => {
            format!("[{key}] on a line of its own, with its keys below")
        }
        ExpectedValue::Sections { key } => format!("[[{key}]], in double brackets, above each one"),
    }
}

fn terms(fault: &TermsFault) -> Explanation {
    let most_terms = limits::TERMS;
    let most_seats = limits::SEATS;

    match fault {
        TermsFault::SizesGivenTwice => explain("panel_sizes is given too", "keep one of the two"),
        TermsFault::DiffersFromSizes { listed } => explain(
            format!("panel_sizes lists {listed} terms"),
            "leave terms out",
        ),
        TermsFault::TermsOutOfRange(terms) => explain(
            format!("a cycle cannot have {terms} terms"),
            format!("plan from 1 to {most_terms} terms, the limit; another cycle can follow"),
        ),
        TermsFault::SizesOutOfRange(terms) => explain(
            format!("there are {terms} terms"),
            format!("plan from 1 to {most_terms} terms; another cycle can follow"),
        ),
        TermsFault::TooManySeats(seats) => explain(
            format!("the cycle has {seats} seats, and the limit is {most_seats}"),
            "plan smaller panels or fewer terms",
        ),
        TermsFault::EmptyPanel { position } => explain(
            format!("term {position} has a panel size of 0"),
            "give it at least one seat",
        ),
        TermsFault::UnequalSizes { method } => explain(
            format!("{method} needs panels of equal size"),
            "make them equal, or use steady, even or chain",
        ),
        TermsFault::ServesOutOfRange(serves) => explain(
            format!("a member cannot sit for {serves} terms"),
            format!("use a number from 1 to {most_terms}"),
        ),
        TermsFault::NeedsLastTerm { method } => explain(
            format!("{method} plans a whole cycle, so it needs a last term"),
            "give the number of terms, or use method = \"rolling\"",
        ),
        TermsFault::EndlessWithSizes => explain(
            "with no last term, there is one panel size",
            "give one; it can be changed between terms",
        ),
        TermsFault::OnceInNotTaken { method } => explain(
            format!(
                "it is for rolling and volunteers; under {method}, nobody sits twice in a cycle"
            ),
            "remove it; cooling_off passes members over in later cycles",
        ),
        TermsFault::OnceInOutOfRange { terms, serves } => explain(
            format!("{terms} cannot be the terms within which nobody sits twice"),
            format!("use a number from {serves}, for which a member sits, to {most_terms}"),
        ),
    }
}

fn named_column(fault: &NamedColumnFault) -> Explanation {
    match fault {
        NamedColumnFault::TooMany(columns) => explain(
            format!(
                "{columns} columns are named, and the limit is {}",
                limits::COLUMNS
            ),
            "name fewer",
        ),
        NamedColumnFault::IsId(column) => explain(
            format!("{} is the id column", quoted(column)),
            "name another column",
        ),
        NamedColumnFault::BadName(column) => explain(
            format!("{} cannot be a column's name", quoted(column)),
            "copy it from the register",
        ),
        NamedColumnFault::NotRead(column) => explain(
            format!("no feature or rule reads the column {}", quoted(column)),
            "correct its name, or remove it here",
        ),
        NamedColumnFault::MissingAndNot(word) => explain(
            format!("{} is both missing and not missing", quoted(word)),
            "remove it from one of the lists",
        ),
        NamedColumnFault::HouseholdsOfCountedRows => explain(
            "the people of a counted row have no addresses of their own",
            "remove either this or count_column",
        ),
    }
}

fn eligibility(fault: &EligibilityFault) -> Explanation {
    match fault {
        EligibilityFault::NotAnAge(age) => {
            explain(format!("{age} is not an age"), "give it in years")
        }
        EligibilityFault::NoBirthDate => explain(
            "ages are worked out from dates of birth",
            "add birth_date_column, or a feature with kind = \"age\"; or name a column of ages as age_column",
        ),
        EligibilityFault::MaxBelowMin { max_age } => explain(
            format!("{max_age} is below min_age"),
            "swap or correct the two",
        ),
        EligibilityFault::BirthDateUnused => {
            explain("no age limit uses it", "add min_age or max_age")
        }
        EligibilityFault::AgesGivenTwice => explain(
            "birth_date_column gives the ages too",
            "keep that alone, since it follows birthdays",
        ),
        EligibilityFault::RequiredAndExcluded(column) => explain(
            format!("{} is also required, so nobody is eligible", quoted(column)),
            "remove it from one of the lists",
        ),
    }
}

fn feature(fault: &FeatureFault) -> Explanation {
    match fault {
        FeatureFault::NoFeatures => explain(
            "there is nothing for the panels to mirror",
            "add a [[feature]]",
        ),
        FeatureFault::TooMany(features) => explain(
            format!(
                "there are {features} features, and the limit is {}",
                limits::FEATURES
            ),
            "keep those that matter most",
        ),
        FeatureFault::Repeated { name, earlier } => explain(
            format!("{} is already feature {earlier}", quoted(name)),
            "remove one; a weight makes a feature count for more",
        ),
        FeatureFault::BadWeight(Float(weight)) => {
            let (least, most) = limits::WEIGHTS.into_inner();
            explain(
                format!("{weight:?} cannot be a weight"),
                format!("use a number from {least} to {most}, or remove the feature"),
            )
        }
        FeatureFault::LongitudeIsLatitude => {
            explain("it is the same column as the latitude", "name two columns")
        }
        FeatureFault::BadSpan(Float(span)) => explain(
            format!("{span:?} cannot be a span"),
            "use kilometres from 0.001 to 100000, or leave it out",
        ),
        FeatureFault::OtherBirthColumn(column) => explain(
            format!("ages are already worked out from {}", quoted(column)),
            "name that column here too",
        ),
    }
}

fn bands(fault: &BandsFault) -> Explanation {
    const LIST_THEM: &str = "list a few numbers in rising order, such as [30, 45, 60]";

    match fault {
        BandsFault::TooMany(bounds) => explain(
            format!(
                "there are {bounds} bounds, and the limit is {}",
                limits::BANDS
            ),
            LIST_THEM,
        ),
        BandsFault::BadBound(Float(bound)) => {
            explain(format!("{bound:?} cannot be a bound"), LIST_THEM)
        }
        BandsFault::NotRising {
            earlier: Float(earlier),
            later: Float(later),
        } => explain(format!("{later} comes after {earlier}"), LIST_THEM),
        BandsFault::NotAYear(Float(bound)) => explain(
            format!("{bound} is not a year"),
            "write them like [1960, 1980]",
        ),
        BandsFault::NotAnAge(Float(bound)) => explain(
            format!("{bound} cannot be a bound between ages"),
            "write whole years like [25, 45, 65]; for years of birth, use kind = \"date\"",
        ),
    }
}

fn retention(fault: &RetentionFault) -> Explanation {
    match fault {
        RetentionFault::NotAPeriod(text) => explain(
            format!("{} is not a period", quoted(text)),
            "write a whole number of days, weeks, months or years, like \"18 months\"; to keep for \
             good, leave the key out",
        ),
        RetentionFault::Minutes { text, number } => explain(
            format!("{} stands for minutes, not months", quoted(text)),
            format!("write \"{number} months\", or a number of days, weeks or years"),
        ),
        RetentionFault::TooLong {
            text,
            longest_years,
        } => explain(
            format!("{} is longer than {longest_years} years", quoted(text)),
            "shorten it; to keep for good, leave the key out",
        ),
        RetentionFault::NoLeft => explain(
            "it is missing, so nobody would ever be erased from the register: only those who \
             have left it are",
            "add a line such as left = \"6 months\"",
        ),
    }
}

fn schedule(fault: &ScheduleFault) -> Explanation {
    match fault {
        ScheduleFault::NotATime(text) => explain(
            format!("{text:?} is not a date and time"),
            "write it like \"2027-03-01T09:00\"",
        ),
        ScheduleFault::UnknownZone(name) => explain(
            format!("{name:?} is not a known time zone"),
            "use a name like \"Europe/Brussels\"",
        ),
        ScheduleFault::NotALength(text) => explain(
            format!("{text:?} is not a length of time"),
            "write it like \"6 months\" or \"8 weeks\"",
        ),
        ScheduleFault::NoTimeApart => explain(
            "terms cannot be no time apart",
            "write it like \"6 months\"",
        ),
        ScheduleFault::PastCalendarEnd => explain(
            "the terms run past the calendar's end",
            "use an ordinary first date, gap and lead",
        ),
    }
}
