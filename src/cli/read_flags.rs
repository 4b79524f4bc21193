//! The flags that say how to read a file. A command takes them by flattening `ReadOptions`.
//!
//! The comments on the fields are the text of `--help`, and clap prints the parsers' errors.

use clap::{ArgMatches, Args, Command, FromArgMatches};

use crate::files::{Charset, ReadOptions};
use crate::population::text::{DateOrder, Decimal};

#[derive(Args)]
#[command(next_help_heading = "Reading the file (detected unless given)")]
struct ReadFlags {
    /// What separates cells: comma, semicolon, tab, bar, or the character itself
    #[arg(long, value_name = "CHARACTER", value_parser = parse_delimiter)]
    delimiter: Option<u8>,

    /// The text's encoding, such as utf-8, utf-16le, windows-1252, macintosh or cp850
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<Charset>,

    /// The workbook's sheet, by name or by number from 1
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,

    /// The row with the columns' names, as a spreadsheet numbers it
    #[arg(long, value_name = "ROW", value_parser = clap::value_parser!(u32).range(1..))]
    header_row: Option<u32>,

    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK", value_parser = parse_decimal)]
    decimal: Option<Decimal>,

    /// Whether 01/02/1990 has the day (dmy) or the month (mdy) first
    #[arg(long, value_name = "ORDER", value_parser = parse_date_order)]
    date_order: Option<DateOrder>,

    /// The latest year that two digits can stand for: with 2010, 10 is 2010 and 11 is 1911
    #[arg(long, value_name = "YEAR", value_parser = clap::value_parser!(i16).range(1900..=2200))]
    latest_year: Option<i16>,
}

impl From<ReadFlags> for ReadOptions {
    fn from(flags: ReadFlags) -> Self {
        Self {
            delimiter: flags.delimiter,
            encoding: flags.encoding,
            sheet: flags.sheet,
            header_row: flags.header_row,
            decimal: flags.decimal,
            date_order: flags.date_order,
            latest_year: flags.latest_year,
            ..Self::default()
        }
    }
}

impl Args for ReadOptions {
    fn augment_args(command: Command) -> Command {
        ReadFlags::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        ReadFlags::augment_args_for_update(command)
    }
}

impl FromArgMatches for ReadOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        ReadFlags::from_arg_matches(matches).map(Self::from)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
    match text.to_ascii_lowercase().as_bytes() {
        b"comma" => Ok(b','),
        b"semicolon" => Ok(b';'),
        b"tab" | b"\\t" | b"\t" => Ok(b'\t'),
        b"bar" | b"pipe" => Ok(b'|'),
        &[mark] if mark.is_ascii_punctuation() && mark != b'"' => Ok(mark),
        _ => Err("use comma, semicolon, tab, bar or one punctuation mark"),
    }
}

fn parse_encoding(text: &str) -> Result<Charset, &'static str> {
    Charset::named(text)
        .ok_or("use a name such as utf-8, utf-16le, windows-1252, iso-8859-2, macintosh or cp850")
}

fn parse_decimal(text: &str) -> Result<Decimal, &'static str> {
    match text {
        "point" | "dot" | "." => Ok(Decimal::Point),
        "comma" | "," => Ok(Decimal::Comma),
        _ => Err("use point or comma"),
    }
}

fn parse_date_order(text: &str) -> Result<DateOrder, &'static str> {
    match text {
        "dmy" | "day-first" => Ok(DateOrder::DayFirst),
        "mdy" | "month-first" => Ok(DateOrder::MonthFirst),
        _ => Err("use dmy or mdy"),
    }
}
