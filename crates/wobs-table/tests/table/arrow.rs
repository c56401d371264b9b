//! Parquet and Arrow as data frames write them.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use arrow_array::types::{Int8Type, Int32Type, IntervalMonthDayNano};
use arrow_array::*;
use parquet::arrow::ArrowWriter;
use parquet::file::properties::WriterProperties;

use crate::*;

pub const PANDAS: &[u8] = include_bytes!("../files/pandas.parquet");
pub const DUCKDB: &[u8] = include_bytes!("../files/duckdb.parquet");
pub const INT96: &[u8] = include_bytes!("../files/int96_checksums.parquet");
pub const POLARS: [&[u8]; 3] = [
    include_bytes!("../files/polars.parquet"),
    include_bytes!("../files/polars.arrow"),
    include_bytes!("../files/polars.arrows"),
];

fn parquet(columns: &[(&str, ArrayRef)]) -> Vec<u8> {
    let batch = RecordBatch::try_from_iter(columns.to_vec()).unwrap();
    let properties = WriterProperties::builder().set_max_row_group_row_count(Some(700)).build();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

fn integers(values: impl IntoIterator<Item = i64>) -> ArrayRef {
    Arc::new(Int64Array::from_iter_values(values))
}

fn levels(file: &mut File, name: &str) -> (String, bool) {
    let coded = file.coded(name);
    (coded.levels().collect::<Vec<_>>().join(" "), coded.has_own_order)
}

#[test]
fn pandas_types_are_understood() {
    let mut file = open(PANDAS);
    for (name, expected) in [
        ("M", "2024-01-01 2024-07-01 2024-11-01"),
        ("Q", "2024-01-01 2024-07-01 2024-10-01"),
        ("W-WED", "2024-01-11 2024-07-04 2024-11-07"),
        ("tz", "2024-01-15 2024-07-04 2024-11-10"),
        ("td", "0 171 300"),
        ("dec", "1.1 - -3.25"),
        ("f32", "0.1 0.2 -"),
        ("id", "10 8 6"),
    ] {
        assert_eq!(file.times(name), expected, "{name}");
    }
    assert!(file.settled(&["M"], TimeUnit::Days).unwrap()[0].is_monthly);
    assert!(
        file.times_in(&["tz"], TimeUnit::Hours)
            .starts_with("2024-01-15T05:00:00 2024-07-04T04:00:00")
    );
    assert!(file.times_in(&["tz", "D"], TimeUnit::Hours).starts_with("2024-01-15 2024-07-04 "));
    assert_eq!(levels(&mut file, "cat"), ("lo hi".into(), true));
    assert!(file.grid.is_category(file.grid.require("cat").unwrap()));
    assert!(file.load("Q-MAR", Want::Numbers).unwrap_err().to_string().contains("frequency"));
}

#[test]
fn a_type_that_arrow_does_not_know_spoils_no_other_column() {
    for stored in POLARS {
        let mut file = open(stored);
        assert_eq!(
            (file.times("d"), file.times("t")),
            ("2.5 2.5 2.5".into(), "2024-01-15 2024-07-01 -".into())
        );
        assert_eq!(
            (levels(&mut file, "e"), file.text("e")),
            (("lo hi".into(), true), "hi|lo|hi".into())
        );
        assert!(!levels(&mut file, "c").1);
        assert!(file.load("l", Want::Text).unwrap_err().to_string().contains("`l` cannot be used"));
    }
    assert!(
        open(POLARS[1]).load("big", Want::Numbers).unwrap_err().to_string().contains("128 bits")
    );
}

#[test]
fn an_interval_keeps_its_months_and_a_uuid_its_form() {
    let mut file = open(DUCKDB);
    assert_eq!(
        (file.times("i"), file.numbers("d")),
        ("32.9375 32.9375".into(), "1.25 1.25".into())
    );
    assert!(file.grid.preview[0][0].split('-').map(str::len).eq([8, 4, 4, 4, 12]));
}

#[test]
fn batches_in_memory_may_have_any_encoding() {
    let long = 9_007_199_254_740_993;
    let runs =
        RunArray::<Int32Type>::try_new(&vec![1, 3].into(), &Float64Array::from(vec![1.5, 2.0]));
    let keys = Int8Array::from(vec![Some(1), None, Some(0)]);
    let days = DictionaryArray::<Int8Type>::new(keys, Arc::new(Date32Array::from(vec![0, 31])));
    let zoned = TimestampSecondArray::from(vec![0, 66_600, 0]).with_timezone("+05:30");
    let columns: [(&str, ArrayRef); 5] = [
        ("runs", Arc::new(runs.unwrap())),
        ("days", Arc::new(days)),
        ("serial", integers([long, long - 1, 0])),
        (
            "span",
            Arc::new(IntervalMonthDayNanoArray::from(vec![IntervalMonthDayNano::new(12, 1, 0); 3])),
        ),
        ("zoned", Arc::new(zoned)),
    ];
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let source = Source::arrow_60(vec![batch.slice(0, 1), batch.slice(1, 2)]);
    let mut file = try_open(source, &OpenOptions::default()).unwrap();
    assert_eq!(
        (file.numbers("runs"), file.times("days")),
        ("1.5 2 2".into(), "1970-02-01 - 1970-01-01".into())
    );
    assert_eq!(file.text("serial"), "9007199254740993|9007199254740992|0");
    assert_eq!(file.times("span"), "366.25 366.25 366.25");
    assert_eq!(file.grid.preview[4][..2], ["1970-01-01T05:30:00+05:30", "1970-01-02"]);
}

#[test]
fn int96_reaches_the_year_9999() {
    assert_eq!(open(INT96).times("date"), "2024-01-15 9999-12-31");
}

#[test]
fn a_damaged_column_stops_only_those_who_may_need_it() {
    let mut stored = INT96.to_vec();
    let at = stored.windows(8).position(|bytes| bytes == 1234.5f64.to_le_bytes()).unwrap();
    stored[at + 5] ^= 1;
    let mut file = open(&stored);
    assert_eq!((file.codes(), file.grid.preview[1].len()), (vec!["column_damaged"], 2));
    assert!(file.load("time", Want::Numbers).unwrap_err().to_string().contains("checksum"));
    let options = OpenOptions {
        known_names: |names| usize::from(names[0] == "time"),
        ..OpenOptions::default()
    };
    let error = try_open(Source::Bytes(stored), &options).err().unwrap().to_string();
    assert!(error.contains("checksum") && error.contains("`time`"), "{error}");
    let mut file = open(include_bytes!("../files/encrypted_column.parquet"));
    assert!(file.load("time", Want::Numbers).unwrap_err().to_string().contains("encrypted"));
}

#[test]
fn the_preview_has_both_ends_and_the_load_every_row() {
    let mut file = open(parquet(&[("n", integers(0..2200))]));
    assert!(
        file.grid.preview[0].iter().cloned().eq((0..1000).chain(1900..2200).map(|n| n.to_string()))
    );
    assert!(file.numbers("n").split(' ').eq((0..2200).map(|n| n.to_string())));
}

fn put(folder: &Path, name: &str, bytes: &[u8]) {
    fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
    fs::write(folder.join(name), bytes).unwrap();
}

#[test]
fn a_folder_of_parts_is_one_table() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    let open = || try_open(Source::from(root), &OpenOptions::default());
    assert!(open().err().unwrap().to_string().contains("no Parquet files"));
    let halves: ArrayRef = Arc::new(Float64Array::from(vec![2.5]));
    put(root, "site=K%C3%B6ln/part.10.parquet", &parquet(&[("x", integers([7])), ("t", halves)]));
    put(root, "site=K%C3%B6ln/part.9.parquet", &parquet(&[("t", integers([1]))]));
    put(root, "site=__HIVE_DEFAULT_PARTITION__/000000_0", &parquet(&[("t", integers([3]))]));
    for name in ["_SUCCESS", ".part.crc", "notes.txt"] {
        put(root, name, b"");
    }
    let mut file = open().unwrap();
    assert_eq!((file.numbers("t"), file.text("site")), ("1 2.5 3".into(), "Köln|Köln|-".into()));
    assert_eq!(file.codes(), ["file_skipped"]);
    assert!(
        file.load("x", Want::Numbers).unwrap_err().to_string().contains("part.9.parquet` lacks it")
    );
    put(root, "unfinished.parquet", b"");
    assert!(open().err().unwrap().to_string().contains("unfinished.parquet"));
    put(root, "_delta_log/0.json", b"");
    assert!(open().err().unwrap().to_string().contains("Delta"));
}
