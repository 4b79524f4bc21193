//! Finds the table in a zip archive that is no workbook.

use std::cmp::Reverse;
use std::io::Read;

use super::grid::commonest_width;
use super::source::SourceFile;
use super::wanted::Wanted;
use super::workbook::{Archive, library_failure};
use crate::error::Result;
use crate::error::files::{BadWorkbook, Location, Unreadable};
use crate::limits;
use crate::population::text::fold;

const TABLES: [&str; 9] = [
    "csv", "txt", "tsv", "tab", "psv", "dat", "xlsx", "xls", "ods",
];
/// Offices pack such files beside their tables.
const NOTES: [&str; 10] = [
    "readme", "meta", "licen", "lizenz", "liesmich", "lisez", "leggimi", "leesmij", "varmod",
    "codebook",
];
/// So much of a text is searched for the wanted columns.
const HEAD_BYTES: u64 = 16 << 10;
const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

/// A file in an archive.
pub struct Member {
    index: usize,
    /// With its folders.
    pub name: String,
}

/// The files that may be tables. A workbook has none.
pub fn tables(archive: &Archive) -> Vec<Member> {
    let parts = ["content.xml", "[Content_Types].xml"];
    if parts
        .iter()
        .any(|part| archive.index_for_name(part).is_some())
    {
        return Vec::new();
    }

    let member = |index| {
        let name = archive.name_for_index(index)?.ok()?.into_owned();
        Some(Member { index, name })
    };
    let mut members = Vec::from_iter((0..archive.len()).filter_map(member));
    members.retain(|member| {
        let name = member.file_name();
        let extension = name.rsplit_once('.').map(|(_, extension)| extension);
        !name.starts_with(['.', '~']) && extension.is_some_and(|found| TABLES.contains(&found))
    });
    members
}

/// What the beginning of a member shows.
struct Glance<'a> {
    member: &'a Member,
    is_table: bool,
    names_found: usize,
    size: u64,
    /// The cells in most of its lines, by each of the `DELIMITERS`.
    widths: [usize; 4],
}

/// The one that has most of the wanted columns. If none has any, it is the largest. With it come
/// the names of the other tables that are as wide.
pub fn likeliest<'a>(
    file: &str,
    archive: &mut Archive,
    members: &'a [Member],
    wanted: &Wanted,
) -> Result<(&'a Member, Vec<String>)> {
    let several = |members: &[&Member]| {
        let shown = members.iter().take(limits::PROBLEMS_SHOWN);
        let names = shown.map(|member| member.name.clone()).collect();
        Location::file(file)
            .unreadable(Unreadable::Workbook(BadWorkbook::SeveralFilesFit { names }))
    };
    if members.len() > limits::SHEETS {
        return Err(several(&Vec::from_iter(members)));
    }

    let mut ranked = Vec::new();
    for member in members {
        let content = archive.by_index(member.index);
        let content = content.map_err(|error| library_failure(file, error))?;
        let size = content.size();

        // Damage is reported if this file is chosen.
        let mut head = Vec::new();
        let _ = content.take(HEAD_BYTES).read_to_end(&mut head);
        ranked.push(Glance::new(member, size, &head, wanted));
    }
    ranked.sort_by_key(|one| Reverse((one.fit(), one.size)));

    let best = ranked.first().map(Glance::fit);
    let fitting = ranked.iter().filter(|one| Some(one.fit()) == best);
    let fitting = Vec::from_iter(fitting.map(|one| one.member));
    match ranked.split_first() {
        Some((chosen, others)) if fitting.len() == 1 || wanted.is_empty() => {
            let parts = others.iter().filter(|other| other.may_go_on_from(chosen));
            let names = parts.map(|part| part.member.name.clone());
            Ok((chosen.member, names.collect()))
        }
        _ => Err(several(&fitting)),
    }
}

impl<'a> Glance<'a> {
    fn new(member: &'a Member, size: u64, head: &[u8], wanted: &Wanted) -> Self {
        let text = String::from_utf8_lossy(head);
        let lines = || text.split(['\r', '\n']).filter(|line| line.len() > 1);
        let cells = |line| str::split(line, DELIMITERS).map(|cell| cell.trim_matches('"'));
        let names_found = lines().map(|line| wanted.found_in(cells(line))).max();

        let width = |delimiter| {
            let widths = lines().map(|line| line.split(delimiter).count());
            commonest_width(widths).unwrap_or_default().cells
        };
        Self {
            member,
            is_table: !NOTES.iter().any(|note| member.file_name().contains(note)),
            names_found: names_found.unwrap_or(0),
            size,
            widths: DELIMITERS.map(width),
        }
    }

    fn fit(&self) -> (bool, usize) {
        (self.is_table, self.names_found)
    }

    fn may_go_on_from(&self, first: &Self) -> bool {
        let pairs = first.widths.into_iter().zip(self.widths);
        let by_its_delimiter = pairs.max();
        self.is_table && by_its_delimiter.is_some_and(|(first, own)| first == own)
    }
}

impl Member {
    pub fn is_called(&self, name: &str) -> bool {
        [fold(&self.name), self.file_name()].contains(&fold(name))
    }

    /// Its content, which may grow no more than the whole archive of `packed_bytes` may.
    pub fn open<'a>(
        &self,
        file: &str,
        archive: &'a mut Archive,
        packed_bytes: u64,
    ) -> Result<SourceFile<'a>> {
        let content = archive.by_index(self.index);
        let content = content.map_err(|error| library_failure(file, error))?;
        SourceFile::of_packed(file, content, packed_bytes)
    }

    /// Without folders, and in lower case.
    fn file_name(&self) -> String {
        fold(self.name.rsplit(['/', '\\']).next().unwrap_or_default())
    }
}
