//! Results as files.

use std::{fs, io};

use serde_json::{Value, json};
use wobs_io::Table;
use wobs_io::engine::{Document, Format, PlainFile, WriteError, write_file};

use crate::*;

fn written(table: Table, format: Format) -> Vec<u8> {
    let mut document = Document::default();
    document.settings.insert("level".into(), json!(0.95));
    document.warnings.push("mind".into());
    document.values.insert("aic".into(), json!(2));
    document.tables.push(("rows".into(), table));
    let mut out = Vec::new();
    document.write(format, &mut out).unwrap();
    out
}

fn table() -> Table {
    Table::new()
        .with("group", vec![Some("a \"b\", c"), Some("=1+2"), Some("-1"), None])
        .with("mcf", vec![0.1 + 0.2, 5.0, f64::NAN, f64::INFINITY])
        .with("n", vec![Some(3u64), None])
}

#[test]
fn csv_has_full_precision_and_keeps_text_as_text() {
    let expected =
        "group,mcf,n\n\"a \"\"b\"\", c\",0.30000000000000004,3\n\"'=1+2\",5,\n-1,,\n,Inf,\n";
    assert_eq!(String::from_utf8(written(table(), Format::Csv)).unwrap(), expected);
}

#[test]
fn json_is_one_object_without_nan() {
    let rows = json!([
        {"group": "a \"b\", c", "mcf": 0.1 + 0.2, "n": 3},
        {"group": "=1+2", "mcf": 5, "n": null},
        {"group": "-1", "mcf": null, "n": null},
        {"group": null, "mcf": null, "n": null},
    ]);
    let expected = json!({"schema": 1, "version": env!("CARGO_PKG_VERSION"), "settings": {"level": 0.95}, "warnings": ["mind"], "aic": 2, "rows": rows});
    assert_eq!(serde_json::from_slice::<Value>(&written(table(), Format::Json)).unwrap(), expected);
}

#[test]
fn long_tables_come_back_whole_and_in_order() {
    let values: Vec<f64> = (0..50_000).map(|index| f64::from(index) / 7.0).collect();
    let long = || Table::new().with("x", values.clone());
    for format in [Format::Csv, Format::Parquet, Format::Arrow] {
        let mut file =
            PlainFile::open(Source::Bytes(written(long(), format)), &ReadOptions::default())
                .unwrap();
        assert!(file.numbers(0).unwrap() == values, "{format:?}");
    }
    let json: Value = serde_json::from_slice(&written(long(), Format::Json)).unwrap();
    assert!(
        json["rows"].as_array().unwrap().iter().map(|row| row["x"].as_f64().unwrap()).eq(values)
    );
}

#[test]
fn arrow_has_nulls_and_the_settings() {
    let file = io::Cursor::new(written(table(), Format::Arrow));
    let batch =
        arrow_ipc::reader::FileReader::try_new(file, None).unwrap().next().unwrap().unwrap();
    assert!(batch.columns().iter().map(|column| column.null_count()).eq([1, 1, 3]));
    let head: Value = serde_json::from_str(&batch.schema().metadata()["wobs"]).unwrap();
    assert_eq!((&head["schema"], &head["warnings"]), (&json!(1), &json!(["mind"])));
}

#[test]
fn a_file_appears_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("curve.csv");
    write_file(&path, &[], |out| out.write_all(b"old")).unwrap();
    let failing = write_file(&path, &[], |out| {
        out.write_all(&[0; 99_999]).and(Err(io::Error::other("full")))
    });
    assert!(failing.unwrap_err().to_string().contains("curve.csv: full"));
    assert_eq!(
        (fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()),
        (b"old".to_vec(), 1)
    );
}

#[test]
fn an_input_is_not_replaced_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let [input, link, roundabout] =
        ["in.csv", "link.csv", "./in.csv"].map(|name| folder.path().join(name));
    fs::write(&input, "data").unwrap();
    fs::hard_link(&input, &link).unwrap();
    for path in [&input, &link, &roundabout] {
        let outcome =
            write_file(path, std::slice::from_ref(&input), |out| out.write_all(b"result"));
        assert!(matches!(outcome, Err(WriteError::WouldReplaceInput(_))));
    }
    assert_eq!(fs::read(&input).unwrap(), b"data");
}

#[test]
fn a_terminal_gets_control_characters_spelled_out() {
    let name = "a\u{1b}[2J\r\u{9b}\u{202e}";
    let mut document = Document::default();
    document.tables.push(("rows".into(), Table::new().with("x\u{7}", vec![name])));
    let shown = |format| {
        let mut out = Vec::new();
        document.write_for_terminal(format, &mut out).map(|()| String::from_utf8(out).unwrap())
    };
    assert_eq!(shown(Format::Csv).unwrap(), "x\\u{7}\na\\u{1b}[2J\\r\\u{9b}\\u{202e}\n");
    let json = shown(Format::Json).unwrap();
    assert!(json.is_ascii());
    assert_eq!(serde_json::from_str::<Value>(&json).unwrap()["rows"][0]["x\u{7}"], name);
    assert!(shown(Format::Parquet).is_err());
}

#[test]
fn a_part_of_an_input_folder_is_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let part = folder.path().join("part-0.parquet");
    fs::write(&part, "data").unwrap();
    let outcome = write_file(&part, &[folder.path().into()], |out| out.write_all(b"result"));
    assert!(matches!(outcome, Err(WriteError::WouldReplaceInput(_))));
}
