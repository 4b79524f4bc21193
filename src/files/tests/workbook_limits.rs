//! Small workbooks that would take much memory or time, though not for their cells.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::limits::assert_over;
use super::workbooks::ods;
use super::{assert_refused, read, rows};
use crate::convert::Convert;
use crate::error::Result;
use crate::files::register::RegisterFile;
use crate::files::source::unpacked_limit;
use crate::limits;

const STRINGS: &str = "xl/sharedStrings.xml";
const STYLES: &str = "xl/styles.xml";
const WORKBOOK: &str = "xl/workbook.xml";
const RELATIONSHIPS: &str = "xl/_rels/workbook.xml.rels";
const SHEET: &str = "xl/sheet.xml";

/// A register of one person. Each `|` is a place for more XML.
const PARTS: [(&str, &str); 6] = [
    (
        "_rels/.rels",
        "<Relationships>\
         <Relationship Type='/relationships/officeDocument' Target='xl/workbook.xml'/>\
         </Relationships>",
    ),
    (
        WORKBOOK,
        "<workbook><sheets><sheet name='People' r:id='1'/>|</sheets></workbook>",
    ),
    (
        RELATIONSHIPS,
        "<Relationships><Relationship Id='1' Type='/worksheet' Target='sheet.xml'/>|\
         </Relationships>",
    ),
    (STRINGS, "<sst><si><t>id</t></si><si><t>c</t></si>|</sst>"),
    (STYLES, "<styleSheet>|</styleSheet>"),
    (
        SHEET,
        "<worksheet><sheetData>\
         <row><c t='s'><v>0</v></c><c t='s'><v>1</v></c></row>\
         <row><c><v>7</v></c><c><v>8</v></c></row>|\
         </sheetData></worksheet>",
    ),
];

/// That register, with more XML in some of its parts, or with more parts.
fn xlsx(additions: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, content: &str| {
        let options = SimpleFileOptions::default().compression_level(Some(6));
        archive.start_file(name, options).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    };

    for (name, content) in PARTS {
        let addition = additions.iter().find(|(part, _)| *part == name);
        add(
            name,
            &content.replace('|', addition.map_or("", |(_, xml)| xml)),
        );
    }
    for (name, content) in additions {
        if PARTS.iter().all(|(part, _)| part != name) {
            add(name, content);
        }
    }
    archive.finish().unwrap().into_inner()
}

/// Repeats XML, with just enough variety between that it stays within the unpacked limit.
fn many(xml: &str, times: usize) -> String {
    let batch = (1_024 / xml.len()).max(1);
    let mut text = String::new();
    for number in 0..times.div_ceil(batch).to_u64() {
        text += &xml.repeat(batch);
        text += &format!(
            "<!--{:x}-->",
            number.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 24
        );
    }
    text
}

fn read_register(bytes: Vec<u8>) -> Result<RegisterFile> {
    read(bytes, &["c:category"], "")
}

#[test]
fn millions_of_shared_strings_in_a_small_file_are_refused_with_a_cure() {
    let strings = "<si/>".repeat(2_900_000);

    assert_refused(
        read_register(xlsx(&[(STRINGS, &strings)])),
        &["people.csv", "shared strings", "save the sheet as CSV"],
    );
}

#[test]
fn no_other_list_may_fill_the_memory() {
    for (part, entry) in [
        (STYLES, "<xf/>"),
        (STYLES, "<font/>"),
        (STYLES, "<fill/>"),
        (STYLES, "<border/>"),
        (STYLES, "<numFmt/>"),
        (WORKBOOK, "<definedName/>"),
        (WORKBOOK, "<sheet/>"),
        (RELATIONSHIPS, "<Relationship/>"),
    ] {
        let workbook = xlsx(&[(part, &entry.repeat(530_000))]);
        assert_over(workbook.as_slice(), "styles and names");
    }
}

#[test]
fn a_long_format_or_font_counts_for_every_style_that_may_copy_it() {
    let long = "0".repeat(1 << 20);
    let styles = "<xf numFmtId='200' fontId='0'/>".repeat(200);

    for copied in [
        format!("<numFmts><numFmt numFmtId='200' formatCode='{long}'/></numFmts>"),
        format!("<fonts><font><name val='{long}'/></font></fonts>"),
        format!("<fonts><font></seemingly-closed><name val='{long}'/></font></fonts>"),
    ] {
        let workbook = xlsx(&[(STYLES, &format!("{copied}<cellXfs>{styles}</cellXfs>"))]);
        assert_over(workbook.as_slice(), "styles and names");
    }
}

#[test]
fn a_long_path_counts_for_every_sheet_that_may_copy_it() {
    let long = "a".repeat(1 << 20);
    let relationship = format!("<Relationship Id='2' Type='/chartsheet' Target='{long}'/>");
    let sheets = "<sheet name='Chart' r:id='2'/>".repeat(200);

    let workbook = xlsx(&[(WORKBOOK, &sheets), (RELATIONSHIPS, &relationship)]);
    assert_over(workbook.as_slice(), "styles and names");
}

#[test]
fn a_workbook_as_cluttered_as_excel_allows_is_read() {
    let style = "<xf numFmtId='0' fontId='0' fillId='0' borderId='0' xfId='0' applyFont='1'/>";
    let styles = format!(
        "<fonts><font><sz val='11'/><color theme='1'/><name val='Calibri'/></font></fonts>\
         <cellStyleXfs>{0}</cellStyleXfs><cellXfs>{0}</cellXfs>",
        style.repeat(65_490)
    );
    let buttons = "<div><font>Two<br>lines</font></div>".repeat(5_000);
    let drawing = format!("<xml>{buttons}</xml>");

    let workbook = xlsx(&[
        (STYLES, &styles),
        ("xl/drawings/vmlDrawing1.vml", &drawing),
        ("xl/media/image1.emf", "\0<\u{1}'<<"),
    ]);
    assert_eq!(rows(&read_register(workbook).unwrap()), ["7|8"]);
}

#[test]
fn one_text_or_string_may_not_fill_the_memory() {
    let text = many(&"a".repeat(1_024), 17_000).replace('<', " ");
    let runs = many(&format!("<r><t>{}</t></r>", "a".repeat(1_024)), 17_000);

    for workbook in [
        xlsx(&[(SHEET, &text)]),
        xlsx(&[(STRINGS, &format!("<si>{runs}</si>"))]),
        xlsx(&[(SHEET, &format!("<row><c><is>{runs}</is></c></row>"))]),
        ods(&text),
    ] {
        assert_over(workbook.as_slice(), "one piece of XML");
    }

    let seemingly_closed = xlsx(&[(STRINGS, "<si></a><r><t>a</t></r></si>")]);
    assert_refused(read_register(seemingly_closed), &["`</si>`"]);
}

#[test]
fn deep_nesting_is_refused() {
    let deep = "<a>".repeat(limits::XML_DEPTH);
    let long_names = format!("<{}>", "a".repeat(1 << 20)).repeat(7);

    for xml in [deep, long_names] {
        assert_over(xlsx(&[(SHEET, &xml)]).as_slice(), "depth");
        assert_over(ods(&xml).as_slice(), "depth");
    }
}

#[test]
fn millions_of_idle_tags_in_a_small_file_are_refused() {
    let tags = "<a/>".repeat(limits::XML_PIECES_FREELY.to_usize() / 2);

    assert_over(xlsx(&[(SHEET, &tags)]).as_slice(), "number of XML tags");
    assert_over(ods(&tags).as_slice(), "number of XML tags");
}

#[test]
fn blank_text_is_not_free() {
    let spaces = format!(
        "<si><t xml:space='preserve'>{}</t></si>",
        " ".repeat(1 << 20)
    );
    let cells = "<row><c t='s'><v>2</v></c></row>".repeat(20);
    let workbook = xlsx(&[(STRINGS, &spaces), (SHEET, &cells)]);
    assert_over(workbook.as_slice(), "unpacked size");

    let cells = "<table-cell><p><s c='4096'/></p></table-cell>".repeat(5_000);
    assert_over(ods(&cells).as_slice(), "unpacked size");
}

#[test]
fn one_part_is_not_read_as_many_sheets() {
    let workbook = xlsx(&[(WORKBOOK, "<sheet name='Again' r:id='1' state='hidden'/>")]);

    assert_refused(read_register(workbook), &["structure"]);
}

#[test]
fn an_archive_of_too_many_parts_is_not_opened() {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for number in 0..=limits::WORKBOOK_PARTS {
        archive.start_file(number.to_string(), stored).unwrap();
    }

    let bytes = archive.finish().unwrap().into_inner();
    assert_over(bytes.as_slice(), "workbook's parts");
}

#[test]
fn what_an_archive_states_of_a_part_is_not_believed() {
    const CHECKSUM: usize = 16;
    const PACKED_SIZE: usize = 20;
    const UNPACKED_SIZE: usize = 24;
    let lying = |content: &str, field: usize, value: u32| {
        let mut bytes = xlsx(&[("last", content)]);
        let entry = bytes.windows(4).rposition(|at| at == b"PK\x01\x02");
        bytes[entry.unwrap() + field..][..4].copy_from_slice(&value.to_le_bytes());
        read_register(bytes)
    };

    let large = format!("<a>{}</a>", " ".repeat(1_024)).repeat(17_000);
    assert!(large.len().to_u64() > unpacked_limit(0));
    assert_refused(lying(&large, UNPACKED_SIZE, 10), &["people.csv"]);
    assert_refused(lying(&large, PACKED_SIZE, 1 << 30), &["bad structure"]);
    assert_refused(lying("<a/>", CHECKSUM, 0), &["checksum"]);
}
