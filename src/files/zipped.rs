//! Finds the table in a zip archive that is no workbook.

use std::cmp::Reverse;
use std::io::Read;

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

/// The one that has most of the wanted columns. If none has any, it is the largest.
pub fn likeliest<'a>(
    file: &str,
    archive: &mut Archive,
    members: &'a [Member],
    wanted: &Wanted,
) -> Result<&'a Member> {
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
        let is_table = !NOTES.iter().any(|note| member.file_name().contains(note));
        ranked.push(((is_table, names_found(&head, wanted)), size, member));
    }
    ranked.sort_by_key(|&(fit, size, _)| Reverse((fit, size)));

    let best = ranked.first().map(|&(fit, _, _)| fit).unwrap_or_default();
    let fitting = ranked.iter().filter(|&&(fit, _, _)| fit == best);
    match Vec::from_iter(fitting.map(|&(_, _, member)| member)).as_slice() {
        &[only] => Ok(only),
        &[largest, ..] if wanted.is_empty() => Ok(largest),
        fitting => Err(several(fitting)),
    }
}

fn names_found(head: &[u8], wanted: &Wanted) -> usize {
    let text = String::from_utf8_lossy(head);
    let cells = |line| str::split(line, [',', ';', '\t', '|']).map(|cell| cell.trim_matches('"'));
    let lines = text.lines().map(|line| wanted.found_in(cells(line)));
    lines.max().unwrap_or(0)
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
