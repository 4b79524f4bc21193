//! Why a lottery among volunteers is refused, in words.

mod record;

use super::{Explanation, explain, quoted};
use crate::convert::Convert;
use crate::error::select::{Counted, InputFault, QuotaFault, SelectRefusal};
use crate::numerals::{count, grouped};

pub fn refusal(refusal: &SelectRefusal) -> Explanation {
    match refusal {
        SelectRefusal::Input(fault) => input(fault),
        SelectRefusal::Quota(fault) => quota(fault),
        SelectRefusal::Step(refusal) => record::step(refusal),
        SelectRefusal::Record { line, fault } => record::fault(*line, fault),
    }
}

fn input(fault: &InputFault) -> Explanation {
    match fault {
        InputFault::NotQuotas {
            file,
            header_row,
            columns,
        } => {
            let columns: Vec<String> = columns.iter().take(8).map(|name| quoted(name)).collect();
            let columns = columns.join(", ");
            explain(
                format!("{file} has no header of quotas: row {header_row} has {columns}"),
                "give the quotas first and the pool second; quotas have the columns \
                 feature,value,min,max, or feature,value and one of seats, percent and count",
            )
        }
        InputFault::NoQuotas { file } => explain(
            format!("{file} has no quota below its header"),
            "check that it is the right file",
        ),
        InputFault::ToleranceWithoutShares { file } => explain(
            format!("a tolerance is for shares, and {file} gives every quota in seats"),
            "leave out --tolerance, or widen min and max in the file",
        ),
        InputFault::SharesAmbiguous { file } => explain(
            format!("the shares in {file} may be fractions or percentages"),
            "write them with a % sign, or call the column \"proportion\" if 0.5 is a half",
        ),
        InputFault::Settings {
            file,
            line,
            parser_message,
        } => explain(
            format!("{file}, line {line}: {parser_message}"),
            "correct the line; the file is TOML, as sortition-algorithms writes it",
        ),
        InputFault::NoAddressColumns { file } => explain(
            format!("{file} sets check_same_address, but names no columns for it"),
            "list them in check_same_address_columns",
        ),
        InputFault::NothingToBarBy => explain(
            "the pool has neither ids nor households by which to know who was already selected",
            "add --id-column or --household",
        ),
        InputFault::EverybodyBarred => explain(
            "every volunteer was already selected, or lives with somebody who was",
            "check the file that --already names",
        ),
        InputFault::OtherPool { file } => explain(
            format!("{file} is not the pool that the record was made from"),
            "give the file as it was then, or leave out --pool",
        ),
        &InputFault::TooLarge { what, found, limit } => too_large(what, found, limit),
    }
}

fn too_large(what: Counted, found: u64, limit: u64) -> Explanation {
    let (noun, cure) = match what {
        Counted::Volunteers => ("volunteers", "first thin the pool by a plain lot"),
        Counted::Seats => ("seats", "lower --seats"),
        Counted::Features => ("features with quotas", "leave some features out"),
        Counted::Quotas => ("quotas", "merge rare values, or leave some quotas out"),
        Counted::Tickets => ("tickets", "lower --tickets"),
        Counted::Names => ("names on all its tickets", "lower --tickets"),
    };
    let (found, limit) = (grouped(found), grouped(limit));
    explain(
        format!("a lottery has at most {limit} {noun}, and this one has {found}"),
        cure,
    )
}

fn quota(fault: &QuotaFault) -> Explanation {
    match fault {
        QuotaFault::NoFeature => explain("the feature is empty", "name it in every row"),
        QuotaFault::NoValue => explain("the value is empty", "write (blank) for no answer"),
        QuotaFault::NoNumber => explain(
            "the quota has no number",
            "give it seats or a share, or remove the row",
        ),
        QuotaFault::NotSeats { cell } => explain(
            format!("{} is not a whole number of seats", quoted(cell)),
            "write one such as 12; shares go in a column called percent",
        ),
        QuotaFault::NotAShare { cell } => explain(
            format!(
                "{} is not a share or a count, or can be read in two ways",
                quoted(cell)
            ),
            "write one such as 41.5, or give --decimal",
        ),
        QuotaFault::MinAboveMax { min, max } => explain(
            format!("the minimum, {min}, is above the maximum, {max}"),
            "correct one of them",
        ),
        QuotaFault::FlexWithinRange => explain(
            "min_flex is above min, or max_flex is below max",
            "they say how far the quota may be widened, so correct or empty them",
        ),
        QuotaFault::UnevenConjunction { features, values } => explain(
            format!(
                "{features} features have {}",
                count(values.to_u64(), "value", "values")
            ),
            "give one for each, as in \"sex & age\" and \"Female & 16-29\"; join both with | if a \
             value holds &",
        ),
        QuotaFault::FeatureTwice => explain(
            "the quota names one feature twice, and nobody has two values of it",
            "give each value a row of its own",
        ),
        QuotaFault::Repeated { earlier_row } => explain(
            format!("row {earlier_row} has another quota for the same people"),
            "remove one of the rows",
        ),
        QuotaFault::NotInPool {
            feature,
            pool,
            nearest,
        } => not_in_pool(feature, pool, nearest.as_deref()),
        QuotaFault::SharesAboveWhole { percent } => explain(
            format!("this feature's shares add up to {}%", grouped(*percent)),
            "correct them; if they are numbers of people, call the column \"count\"",
        ),
        QuotaFault::CountsWithoutTotal => explain(
            "this feature's counts give no total to take a share of",
            "give the count of each of its values",
        ),
    }
}

fn not_in_pool(feature: &str, pool: &str, nearest: Option<&str>) -> Explanation {
    let cure = match nearest {
        Some(nearest) => format!("did you mean {}?", quoted(nearest)),
        None => "give the feature the name of its column in the pool".into(),
    };
    explain(
        format!("{pool} has no column {}, or has it twice", quoted(feature)),
        cure,
    )
}
