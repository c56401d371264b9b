//! Workbooks, Parquet and Arrow as other programs write them.

use std::io::Write;
use std::sync::Arc;

use arrow_array::types::Int8Type;
use arrow_array::*;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::*;

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

/// A workbook whose sheets hold these lines of comma-separated cells, each in the type it looks like.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = Workbook::new();
    let dated = Format::new().set_num_format("dd/mm/yy");
    for (name, text) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (row, line) in text.lines().enumerate() {
            for (column, cell) in line.split(',').enumerate().filter(|(_, cell)| !cell.is_empty()) {
                let (row, column) = (row as u32, column as u16);
                match (cell.parse::<f64>(), cell.starts_with("2024-")) {
                    (Ok(number), _) => sheet.write(row, column, number),
                    (_, true) => sheet.write_with_format(
                        row,
                        column,
                        ExcelDateTime::parse_from_str(cell).unwrap(),
                        &dated,
                    ),
                    _ => sheet.write(row, column, cell.replace('¶', "\n").replace('‚', ",")),
                }
                .unwrap();
            }
        }
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn a_workbooks_only_sheet_of_data_is_found() {
    let data = "\n,Repairs\n\n,Unit,Date,Event\n,7,2024-02-01,Start\n,7,2024-02-03 12:00:00,Fail\n,7,2024-02-05,End";
    reads(
        workbook(&[("Read me", "Made by the workshop"), ("Log", data), ("Empty", "")]),
        PLAIN,
        "7[0,4]:2.5",
    );
}

#[test]
fn several_sheets_of_data_are_a_question() {
    let book = workbook(&[("Events", "id,time\nA,2\nA,3"), ("Windows", "id,start,end\nA,1,9")]);
    refuses(&book, PLAIN, &["`Events`, `Windows`", "--sheet"]);
    refuses(&book, &|o| o.sheet = some("Log"), &["no sheet is named `Log`"]);
    let both = |o: &mut ReadOptions| {
        (o.sheet, o.windows_sheet, o.windows) =
            (some("events"), some("2"), Some(Source::Bytes(book.clone())));
    };
    reads(&book, &both, "A[1,9]:2,3");
}

#[test]
fn a_sheets_rows_are_numbered_as_the_spreadsheet_does() {
    let book = workbook(&[(
        "Log",
        "A¶title\nid,time,event,note\nA,1,Fail,two¶lines\n\nA,-2,Fail\nA,9,End",
    )]);
    refuses(book, PLAIN, &["row 5, unit A"]);
}

#[test]
fn a_sheets_true_numbers_keep_their_value_beside_typed_ones() {
    reads(workbook(&[("Log", "id,time,event\nA,1.234,Fail\nA,3‚5,End")]), PLAIN, "A[0,3.5]:1.234");
}

#[test]
fn gzip_may_have_several_members() {
    reads([gzip(b"id,time,event\nA,2,Fail\n"), gzip(b"A,9,End\n")].concat(), PLAIN, "A[0,9]:2");
}

/// A batch as Parquet, as an IPC file and as an IPC stream.
pub fn stored(batch: &RecordBatch) -> [Vec<u8>; 3] {
    let mut parquet =
        parquet::arrow::ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    let mut file = arrow_ipc::writer::FileWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    let mut stream = arrow_ipc::writer::StreamWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    for part in [batch.slice(0, 1), batch.slice(1, batch.num_rows() - 1)] {
        parquet.write(&part).unwrap();
        file.write(&part).unwrap();
        stream.write(&part).unwrap();
    }
    [parquet.into_inner().unwrap(), file.into_inner().unwrap(), stream.into_inner().unwrap()]
}

pub fn typed_batch() -> RecordBatch {
    const DAY: i64 = 86_400_000_000_000;
    let moments = TimestampNanosecondArray::from(vec![19_002 * DAY + DAY / 2, 19_009 * DAY]);
    let lists = ListArray::from_iter_primitive::<Int8Type, _, _>([Some([Some(1)]), None]);
    let columns: [(&str, ArrayRef); 7] = [
        ("parts", Arc::new(lists)),
        ("id", Arc::new(Float64Array::from(vec![7.0, 7.0]))),
        ("sold", Arc::new(Date32Array::from(vec![Some(19_000), None]))),
        ("time", Arc::new(moments.with_timezone("UTC"))),
        ("event", Arc::new(BooleanArray::from(vec![true, false]))),
        ("cost", Arc::new(Float32Array::from(vec![Some(0.1), None]))),
        ("site", Arc::new(["Köln", "Köln"].into_iter().collect::<DictionaryArray<Int8Type>>())),
    ];
    RecordBatch::try_from_iter(columns).unwrap()
}

#[test]
fn arrows_types_are_understood() {
    for file in stored(&typed_batch()) {
        let set =
            |o: &mut ReadOptions| (o.origin, o.cost, o.by) = (some("sold"), true, some("site"));
        assert_eq!(reads(&file, &set, "7[0,9]:2.5$0.1").groups.unwrap().get(0), Some("Köln"));
    }
}

#[test]
fn a_gzip_file_that_is_measured_first_comes_whole() {
    let rows = gzip(format!("A,2,Fail,{}\n", "x".repeat(990)).repeat(1000).as_bytes()).repeat(70);
    let file = [gzip(b"id,time,event,note\n"), rows, gzip(b"A,9,End,\n")].concat();
    assert_eq!(read(file, PLAIN).sample.event_count(), 70_000);
}
