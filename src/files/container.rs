//! Tells the kind of a file by its content, since its name is often wrong, and has it read.

use super::findings::Detected;
use super::loaded::Loaded;
use super::options::ReadOptions;
use super::source::SourceFile;
use super::wanted::Wanted;
use super::{delimited, workbook, zipped};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::files::{BadText, ForeignFormat, Location, Unreadable};
use crate::limits;

/// How the files begin that people give by mistake.
const SIGNATURES: [(&[u8], ForeignFormat); 8] = [
    (b"%PDF-", ForeignFormat::Pdf),
    (b"\xFF\xFE\0\0", ForeignFormat::Utf32),
    (b"\0\0\xFE\xFF", ForeignFormat::Utf32),
    (b"\x1F\x8B", ForeignFormat::PackedTwice),
    (b"<?xml", ForeignFormat::Xml),
    (b"<html", ForeignFormat::Html),
    (b"<!doctype", ForeignFormat::Html),
    (b"<table", ForeignFormat::Html),
];

pub fn load(source: SourceFile, options: &ReadOptions, wanted: &Wanted) -> Result<Loaded> {
    if source.is_gzip() {
        let source = source.unpacked()?;
        // Gzip and a workbook may each grow by the limit's ratio, so together by its square.
        if is_workbook(&source) {
            return Err(Location::file(&source.name).unreadable(Unreadable::PackedWorkbook));
        }
        return Ok(load_text(source, options, wanted)?.within(Detected::Gzip));
    }
    if !is_workbook(&source) {
        return load_text(source, options, wanted);
    }

    let name = source.name.clone();
    let is_zip = source.is_zip();
    let bytes = source.into_bytes(limits::WORKBOOK_BYTES)?;
    if is_zip && let Some(loaded) = load_zipped(&name, &bytes, options, wanted)? {
        return Ok(loaded);
    }
    workbook::load(&name, &bytes, bytes.len().to_u64(), options, wanted)
}

/// Gives `None` for an archive without tables, such as a workbook.
fn load_zipped(
    name: &str,
    bytes: &[u8],
    options: &ReadOptions,
    wanted: &Wanted,
) -> Result<Option<Loaded>> {
    let mut archive = workbook::open_archive(name, bytes)?;
    let members = zipped::tables(&archive);
    if members.is_empty() {
        return Ok(None);
    }

    // `--sheet` names a file, or else a sheet within the one workbook.
    let mut options = options.clone();
    let sheet = options.sheet.as_deref().unwrap_or_default();
    let (member, parts) = match members.iter().find(|member| member.is_called(sheet)) {
        Some(member) => {
            options.sheet = None;
            (member, Vec::new())
        }
        None => zipped::likeliest(name, &mut archive, &members, wanted)?,
    };

    let packed_bytes = bytes.len().to_u64();
    let source = member.open(name, &mut archive, packed_bytes)?;
    let loaded = if is_workbook(&source) {
        let bytes = source.into_bytes(limits::WORKBOOK_BYTES)?;
        workbook::load(name, &bytes, packed_bytes, &options, wanted)?
    } else {
        load_text(source, &options, wanted)?
    };
    let packing = Detected::Zip(member.name.clone());
    Ok(Some(loaded.within(packing).beside(parts)))
}

fn load_text(source: SourceFile, options: &ReadOptions, wanted: &Wanted) -> Result<Loaded> {
    let file = Location::file(&source.name);
    if let Some(format) = foreign_format(&source.head) {
        return Err(file.unreadable(Unreadable::Foreign(format)));
    }
    if options.sheet.is_some() {
        return Err(file.unreadable(Unreadable::Text(BadText::HasNoSheets)));
    }
    delimited::load(source, options, wanted)
}

fn is_workbook(source: &SourceFile) -> bool {
    source.is_zip() || source.is_compound_file()
}

fn foreign_format(head: &[u8]) -> Option<ForeignFormat> {
    let byte_order_mark = "\u{FEFF}".as_bytes();
    let head = head.strip_prefix(byte_order_mark).unwrap_or(head);
    let head = head.trim_ascii_start();

    for (signature, format) in SIGNATURES {
        let start = head.get(..signature.len());
        if start.is_some_and(|start| start.eq_ignore_ascii_case(signature)) {
            return Some(format);
        }
    }
    None
}
