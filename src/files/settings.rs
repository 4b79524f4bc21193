//! Reads a settings file. Every fault is reported with its line.

mod section;

use toml::de::DeTable;

use self::section::{Notes, Section};
use super::encoding::{self, Charset};
use super::faults::Faults;
use super::output::printable;
use super::source::Source;
use crate::assembly::schedule::Schedule;
use crate::assembly::settings::{Eligibility, Entropy, Settings};
use crate::error::{Code, Error, Result};
use crate::limits;
use crate::population::text::quoted;
use crate::population::{Feature, FeatureKind};
use crate::sortition::Method;

pub fn read(source: Source) -> Result<Settings> {
    let name = source.name.clone();
    let not_text = || {
        Error::worded(
            Code::InvalidSettings,
            format!("{name} is not a settings file"),
            ORDER_CURE,
        )
    };
    if source.is_gzip() || source.is_zip() {
        return Err(not_text());
    }
    let bytes = source
        .into_bytes(limits::SETTINGS_BYTES)
        .map_err(|error| match error.code {
            Code::LimitExceeded => {
                let cure: String = ORDER_CURE.into();
                error.with_cure(cure)
            }
            _ => error,
        })?;
    let text = match encoding::marked(&bytes) {
        Some((charset, mark)) => charset.decode(&bytes[mark..]),
        None => Charset::UTF_8
            .decode(&bytes)
            .or_else(|| encoding::guess(&bytes).decode(&bytes)),
    };
    parse(&name, &text.ok_or_else(not_text)?)
}

const ORDER_CURE: &str =
    "give the TOML text file first and the register second; `allot init REGISTER` writes one";

/// `name` is what messages call the file.
pub fn parse(name: &str, text: &str) -> Result<Settings> {
    // Word processors and web pages leave no-break spaces, which TOML does not take for spaces.
    let text = text
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{A0}', '\u{202F}'], " ");
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let line_at = |offset: usize| line_ends.partition_point(|&end| end < offset) + 1;
    let mut faults = Faults::new(name, Code::InvalidSettings);
    let table = DeTable::parse(&text).map_err(|error| {
        let number = line_at(error.span().map_or(0, |span| span.start));
        let line = text.lines().nth(number - 1).unwrap_or_default();
        let cause = format!(
            "{name}, line {number}: {} in {}",
            printable(error.message()),
            quoted(line.trim())
        );
        Error::worded(Code::InvalidSettings, cause, syntax_cure(line))
    })?;

    let notes = Notes::default();
    let settings = settings(Section::top(table.get_ref(), &notes));
    for (offset, problem) in notes.into_problems(settings.problems()) {
        let line = offset
            .map(|offset| format!("line {}, ", line_at(offset)))
            .unwrap_or_default();
        faults.add_at(format!("{line}{}", problem.place()), problem);
    }
    faults.check().map(|()| settings)
}

fn syntax_cure(line: &str) -> &'static str {
    if line.contains(['“', '”', '„', '‘', '’', '«', '»']) {
        "use straight quotes (\"), not the curly ones of a word processor"
    } else if line.trim() == "[feature]" {
        "begin each feature with [[feature]], in double brackets"
    } else if !line.contains(['=', '[']) && line.contains([',', ';', '\t']) {
        ORDER_CURE
    } else {
        "write each key once, as key = value, with text in \"quotes\" and decimals like 1.5"
    }
}

/// Whatever is at fault has been noted, and is replaced by a default so that the other faults can be found too.
fn settings(mut top: Section) -> Settings {
    let settings = Settings {
        name: top.required("name", Section::text),
        id_column: top.text("id_column"),
        panel_sizes: panel_sizes(&mut top),
        method: top
            .choice("method", &Method::ALL.map(|method| (method.name(), method)))
            .unwrap_or_default(),
        entropy: top
            .choice(
                "entropy",
                &Entropy::ALL.map(|entropy| (entropy.name(), entropy)),
            )
            .unwrap_or_default(),
        count_column: top.text("count_column"),
        serves: top.whole("serves").unwrap_or(1),
        household_columns: top.texts("household_columns").unwrap_or_default(),
        cooling_off: top.whole("cooling_off").unwrap_or(0),
        schedule: top.section("schedule").map(schedule),
        eligibility: top
            .section("eligibility")
            .map(eligibility)
            .unwrap_or_default(),
        features: top.sections("feature").into_iter().map(feature).collect(),
    };
    top.finish();
    settings
}

fn panel_sizes(top: &mut Section) -> Vec<u32> {
    let (size, terms) = (top.whole("panel_size"), top.whole("terms"));
    if top.has("panel_sizes") {
        let sizes = top.wholes("panel_sizes").unwrap_or_default();
        if top.has("panel_size") {
            top.refuse(
                "panel_size",
                "panel_sizes is given too",
                "keep one of the two",
            );
        } else if terms.is_some_and(|terms| terms as usize != sizes.len()) {
            top.refuse(
                "terms",
                format!("panel_sizes lists {} terms", sizes.len()),
                "leave terms out",
            );
        }
        return sizes;
    }
    top.stands_for("panel_size", "panel_sizes");
    top.require("panel_size");
    top.require("terms");
    let terms = terms.unwrap_or(1) as usize;
    if !(1..=limits::TERMS).contains(&terms) {
        let cure = format!(
            "plan from 1 to {} terms, the limit; another cycle can follow",
            limits::TERMS
        );
        top.refuse("terms", format!("a cycle cannot have {terms} terms"), cure);
        return vec![size.unwrap_or(1)];
    }
    vec![size.unwrap_or(1); terms]
}

fn schedule(mut section: Section) -> Schedule {
    let schedule = Schedule {
        first: section.required("first", Section::local_time),
        time_zone: section.required("time_zone", Section::text),
        every: section.required("every", Section::text),
        lead: section.text("lead"),
    };
    section.finish();
    schedule
}

fn eligibility(mut section: Section) -> Eligibility {
    let eligibility = Eligibility {
        birth_date_column: section.text("birth_date_column"),
        min_age: section.whole("min_age"),
        max_age: section.whole("max_age"),
        require: section.texts("require").unwrap_or_default(),
        exclude: section.texts("exclude").unwrap_or_default(),
    };
    section.finish();
    eligibility
}

fn feature(mut section: Section) -> Feature {
    let weight = section.number("weight").unwrap_or(1.0);
    section.require("kind");
    let chosen = section.choice(
        "kind",
        &["category", "number", "date", "place"].map(|kind| (kind, kind)),
    );
    // Without a usable kind, go by the other keys, so that they are not called unknown as well.
    let kind = match chosen.unwrap_or(if section.has("latitude") {
        "place"
    } else {
        "number"
    }) {
        "place" => FeatureKind::Place {
            latitude: section.required("latitude", Section::text),
            longitude: section.required("longitude", Section::text),
            span_km: section.number("span_km"),
        },
        "category" => FeatureKind::Category {
            column: section.required("column", Section::text),
        },
        kind => {
            let column = section.required("column", Section::text);
            let bands = section.numbers("bands").unwrap_or_default();
            if kind == "date" {
                FeatureKind::Date { column, bands }
            } else {
                FeatureKind::Number { column, bands }
            }
        }
    };
    section.finish();
    Feature { kind, weight }
}
