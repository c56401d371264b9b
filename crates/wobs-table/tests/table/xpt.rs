//! SAS transport files.

use crate::*;

fn header(kind: &str, digits: &str) -> Vec<u8> {
    format!("HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{digits:0<30}  ").into()
}

fn padded(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(80), b' ');
    bytes
}

/// A data set of variables with a name, a format (`$` for text) and a length.
fn member(name: &str, variables: &[(&str, &str, u8)], rows: &[u8]) -> Vec<u8> {
    let (mut described, mut position) = (Vec::new(), 0);
    for &(name, format, length) in variables {
        let mut own = format!("\0\0\0\0\0\0\0\0{name:48}{format:8}").into_bytes();
        own.resize(140, 0);
        (own[1], own[5], own[87]) = (if format == "$" { 2 } else { 1 }, length, position);
        position += length;
        described.extend(own);
    }
    [
        header("MEMBER", "000000000000000001600000000140"),
        header("DSCRPTR", ""),
        format!("SAS     {name:152}").into(),
        header("NAMESTR", &format!("{:010}", variables.len())),
        padded(described),
        header("OBS", ""),
        padded(rows.into()),
    ]
    .concat()
}

fn library(members: &[Vec<u8>]) -> Vec<u8> {
    [header("LIBRARY", ""), vec![b' '; 160], members.concat()].concat()
}

pub fn trial() -> Vec<u8> {
    let variables =
        [("ID", "$", 3), ("AVAL", "", 3), ("ADT", "YYMMDDD", 4), ("ADTM", "E8601DT", 5)];
    // 0x5b5e days after 1960 is 15 January 2024, and 0x1_5f90 seconds are 25 hours.
    let rows: [&[u8]; 3] = [
        b"A  \x41\x18\0\x44\x5b\x5e\0\x45\x15\xf9\0\0",
        b"B\xe9 \xc2\x64\0.\0\0\0\0\0\0\0\0",
        b"   A\0\0_\0\0\0Z\0\0\0\0",
    ];
    library(&[member("ADAE", &variables, &rows.concat())])
}

#[test]
fn numbers_dates_and_missing_values_are_read() {
    let mut file = open(trial());
    assert_eq!(file.numbers("AVAL"), "1.5 -100 -");
    assert_eq!(file.times("ADT"), "2024-01-15 - -");
    assert_eq!(file.times("ADTM"), "1960-01-02T01:00:00 1960-01-01 -");
    assert_eq!((file.text("ID").as_str(), file.codes()), ("A|Bé|-", vec!["encoding_guessed"]));
    assert_eq!(file.grid.preview[2], ["2024-01-15", "", ""]);
}

#[test]
fn version_8_has_long_names() {
    let mut file = open(include_bytes!("../files/readstat.xpt"));
    assert_eq!(file.text("usubjid_long_name"), "A|Bé");
    assert_eq!(file.times("dtm"), "2024-01-15T08:09:00 1950-01-01");
    assert_eq!(
        (file.numbers("x"), file.text("t")),
        ("0.1 -10000000000".into(), "08:09:00|08:09:00".into())
    );
}

#[test]
fn several_data_sets_are_chosen_as_sheets_are() {
    let both =
        library(&[member("ONE", &[("X", "$", 2)], b"a b "), member("TWO", &[("Y", "$", 1)], b"c")]);
    refuses(&both, "`ONE`, `TWO`");
    for (sheet, cells) in [("one", "a|b"), ("2", "c")] {
        let options = OpenOptions { sheet: Some(sheet.into()), ..OpenOptions::default() };
        assert_eq!(try_open(Source::Bytes(both.clone()), &options).unwrap().text("1"), cells);
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let whole = library(&[member("ONE", &[("X", "$", 70)], &[b'x'; 210])]);
    for length in (30..whole.len()).filter(|length| *length != whole.len() - 240) {
        refuses(&whole[..length], "cut short");
    }
}
