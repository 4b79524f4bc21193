//! What guessed settings say about a register's columns, in their comments and in a refusal.

use std::fmt;

use crate::error::settings::HeldBack;
use crate::files::template::{ColumnContents, Flag, Groups, LeftOut, Rule};
use crate::numerals::count;
use crate::wording::quoted;

/// A comment above a feature, without its full stop.
impl fmt::Display for ColumnContents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Places => f.write_str("Where people live"),
            Self::Births => {
                f.write_str("Age on each term's first day; a bound starts the next band")
            }
            Self::Dates => f.write_str("Dates, in bands of years"),
            Self::Numbers => f.write_str("Numbers; a value on a bound starts the next band"),
            Self::Categories { examples, more } => {
                let examples: Vec<String> = examples.iter().map(|value| quoted(value)).collect();

                f.write_str(&examples.join(", "))?;
                if *more > 0 {
                    write!(f, " and {more} more")?;
                }
                Ok(())
            }
        }
    }
}

/// Follows "Not in use:" or "one comes close, but".
impl fmt::Display for HeldBack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InDoubt(doubt) => {
                write!(f, "its values can be read in two ways; {}", doubt.cure())
            }
            Self::StrayCell(why) => write!(f, "some cell {}", why.cause()),
            Self::NotBirthDate => f.write_str("it is no date of birth"),
            Self::ManyValues => f.write_str("it has many values"),
            Self::OneValue => f.write_str("it has one value"),
            Self::Redundant => f.write_str("another feature says much the same"),
            Self::EnoughFeatures => f.write_str("there are features enough"),
        }
    }
}

/// Follows "2 columns with".
impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PersonalDetails => "names, addresses or contact details",
            Self::NoValues => "no values",
            Self::FewValues => "hardly any values",
            Self::SurveyWeights => "survey weights",
            Self::SameName => "the same name",
            Self::TooManyValues => "too many different values",
        })
    }
}

/// A note for whoever ran `init`.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let column = quoted(&self.column);
        let rows = count(self.barred_rows, "row", "rows");
        let answer = match self.flag {
            Flag::Bars => "with yes",
            Flag::Admits => "without yes",
        };

        if self.is_in_use {
            write!(
                f,
                "{column} was taken for a rule: the {rows} {answer} cannot be drawn"
            )
        } else {
            write!(
                f,
                "{column} may be a rule, but it is not in use: it would keep {rows} out"
            )
        }
    }
}

impl Groups {
    /// A warning, if the rows may be groups and the settings do not say so.
    pub fn doubt(&self) -> Option<String> {
        let cure = match self {
            Self::No | Self::CountedBy(_) => return None,
            Self::PerhapsCountedBy(column) => {
                format!(
                    "if {} says how many they are, make it the count_column",
                    quoted(column)
                )
            }
            Self::PerhapsAcross(feature) => format!(
                "if the columns of numbers count people, set count_column = \"count\", \
             and replace their features by one for the column {}",
                quoted(feature)
            ),
        };
        Some(format!(
            "the rows look like groups, but each counts as one person; {cure}"
        ))
    }
}
