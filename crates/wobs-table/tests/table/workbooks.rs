//! xls, xlsb, ods and zip.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::*;

pub fn zipped<N: AsRef<str>, B: AsRef<[u8]>>(files: &[(N, B)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in files {
        archive.start_file(name.as_ref(), options).unwrap();
        archive.write_all(bytes.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn unzipped(bytes: &[u8]) -> Vec<(String, Vec<u8>)> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).unwrap();
    let file = |index| {
        let (mut entry, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        entry.read_to_end(&mut bytes).unwrap();
        (String::from_utf8(entry.name_raw().into()).unwrap(), bytes)
    };
    (0..ZipArchive::new(Cursor::new(bytes)).unwrap().len()).map(file).collect()
}

/// An archive with each of its texts changed.
pub fn rezipped(bytes: &[u8], change: impl Fn(&str) -> String) -> Vec<u8> {
    let changed =
        |(name, bytes): (String, Vec<u8>)| (name, change(str::from_utf8(&bytes).unwrap()));
    zipped(&unzipped(bytes).into_iter().map(changed).collect::<Vec<_>>())
}

/// An OpenDocument workbook whose rows have cells with these attributes.
fn ods(rows: &[(&str, &[&str])]) -> Vec<u8> {
    let row = |(repeats, cells): &(&str, &[&str])| {
        let cells: String = cells.iter().map(|own| format!("<table:table-cell {own}/>")).collect();
        format!("<table:table-row table:number-rows-repeated='{repeats}'>{cells}</table:table-row>")
    };
    let rows: String = rows.iter().map(row).collect();
    zipped(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &format!("<table:table table:name='R&amp;D'>{rows}</table:table>")),
    ])
}

pub fn ods_log() -> Vec<u8> {
    let names = ["u", "d", "run", "n"].map(|name| format!("office:string-value='{name}'"));
    let merged = "office:string-value='A' table:number-rows-spanned='2'";
    ods(&[
        ("2", &[""]),
        ("1", &names.each_ref().map(String::as_str)),
        (
            "1",
            &[
                merged,
                "office:date-value='2024-01-15'",
                "office:time-value='PT06H00M00S'",
                "office:value='2'",
            ],
        ),
        (
            "1",
            &[
                "",
                "office:date-value='2024-01-16T08:00:00'",
                "office:time-value='PT36H30M00S'",
                "table:formula='of:=1'",
            ],
        ),
        ("1000000", &["table:number-columns-repeated='1024'"]),
    ])
}

#[test]
fn ods_has_merged_cells_dates_and_durations() {
    let mut file = open(ods_log());
    assert_eq!((file.text("u").as_str(), file.rows()), ("A|A", vec![4, 5]));
    assert_eq!(file.times("d"), "2024-01-15 2024-01-16T08:00:00");
    assert_eq!(file.times_in(&["run"], TimeUnit::Hours), "6 36.5");
    assert_eq!(file.load("n", Want::Numbers).unwrap().1.bad_cells[0].row, 5);
}

#[test]
fn a_cell_that_is_repeated_past_the_limit_is_refused() {
    refuses(
        ods(&[("1000000", &["office:value='1' table:number-columns-repeated='16000'"])]),
        "8 GiB",
    );
}

#[test]
fn xls_has_merged_cells_and_the_1904_epoch() {
    let mut file = open(include_bytes!("../files/xlwt.xls"));
    assert_eq!(
        (file.text("id"), file.times("date")),
        ("A|A".into(), "2024-01-02 2024-01-03".into())
    );
    assert_eq!((file.times("len"), file.numbers("cost")), ("3 4.5".into(), "- 5".into()));
    assert_eq!(file.codes(), ["formula_not_computed"]);
}

pub fn xlsb_log() -> Vec<u8> {
    let record = |kind: u16, parts: &[&[u8]]| {
        let (body, [low, high]) = (parts.concat(), [kind as u8 & 0x7f, (kind >> 7) as u8]);
        let kind = if high == 0 { vec![low] } else { vec![low | 0x80, high] };
        [kind, vec![body.len() as u8], body].concat()
    };
    let words = |numbers: &[u32]| numbers.iter().flat_map(|n| n.to_le_bytes()).collect::<Vec<u8>>();
    let wide = |text: &str| {
        [words(&[text.len() as u32]), text.bytes().flat_map(|byte| [byte, 0]).collect()].concat()
    };
    let row = |row: u32| record(0, &[&words(&[row, 0, 0, 0, 0])]);
    let text = |column: u32, text: &str| record(6, &[&words(&[column, 0]), &wide(text)]);
    let number = |value: f64| record(5, &[&words(&[1, 0]), &value.to_le_bytes()]);
    let book = [
        record(0x9c, &[&words(&[0, 1]), &wide("rId1"), &wide("Log")]),
        record(0x90, &[]),
        record(0x84, &[]),
    ];
    let sheet = [
        record(0x81, &[]),
        record(0x94, &[&words(&[0, 2, 0, 1])]),
        record(0x91, &[]),
        [
            row(0),
            text(0, "u"),
            text(1, "t"),
            row(1),
            text(0, "A"),
            number(2.5),
            row(2),
            number(9.0),
        ]
        .concat(),
        record(0x92, &[]),
        record(0xb1, &[&words(&[1])]),
        record(0xb0, &[&words(&[1, 2, 0, 0])]),
        record(0xb2, &[]),
        record(0x82, &[]),
    ];
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet";
    let links = format!(
        "<Relationships><Relationship Id=\"rId1\" Type=\"{kind}\" Target=\"worksheets/sheet1.bin\"/></Relationships>"
    );
    zipped(&[
        ("xl/workbook.bin", book.concat()),
        ("xl/_rels/workbook.bin.rels", links.into()),
        ("xl/worksheets/sheet1.bin", sheet.concat()),
    ])
}

#[test]
fn xlsb_opens() {
    let mut file = open(xlsb_log());
    assert_eq!((file.text("u"), file.numbers("t")), ("A|A".into(), "2.5 9".into()));
}

#[test]
fn a_zip_of_one_table_opens() {
    let log = "u,t\nA,2\n";
    let archive =
        zipped(&[("README.txt", "Hello"), ("__MACOSX/._log.csv", "x"), ("data/log.csv", log)]);
    assert_eq!(open(&archive).numbers("t"), "2");
    assert_eq!(open(zipped(&[("log.xlsx", sheets::report())])).numbers("Cost"), "5 7 2");
    refuses(zipped(&[("a.csv", log), ("b.csv", log)]), "`a.csv`, `b.csv`");
    refuses(zipped(&[("inner.zip", archive)]), "zip within a zip");
}

#[test]
fn a_zip_is_held_to_the_limits_and_to_its_checksum() {
    refuses(zipped(&[("log.csv", "x".repeat(3 << 20))]), "longer than 1 MiB");
    let mut archive = zipped(&[("log.csv", "u,t\nA,2\n")]);
    let at = archive.windows(3).position(|bytes| bytes == b"A,2").unwrap();
    archive[at + 2] = b'3';
    refuses(archive, "checksum");
}
