//! The cells of a sheet keep their types.

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};

use crate::workbooks::rezipped;
use crate::*;

/// A workbook of these lines of cells between semicolons. `'` marks text, `@` a number's format, and
/// `=formula>value` a formula with its stored value.
pub fn book(lines: &str, finish: impl Fn(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    finish(sheet);
    for (line, row) in lines.lines().zip(0..) {
        for (cell, column) in line.split(';').zip(0..).filter(|(cell, _)| !cell.is_empty()) {
            let (number, format) = cell.split_once('@').unwrap_or((cell, "General"));
            let (formula, value) = cell.split_once('>').unwrap_or((cell, ""));
            match number.parse::<f64>() {
                Ok(number) => sheet.write_with_format(
                    row,
                    column,
                    number,
                    &Format::new().set_num_format(format),
                ),
                _ if cell.starts_with('=') => {
                    sheet.write(row, column, Formula::new(formula).set_result(value))
                }
                _ => sheet.write(row, column, cell.trim_start_matches('\'')),
            }
            .unwrap();
        }
    }
    book.save_to_buffer().unwrap()
}

fn sheet(lines: &str) -> File {
    open(book(lines, |_| {}))
}

pub fn report() -> Vec<u8> {
    let lines = "Repairs\nUnit;Day;Cost\nA;45306@d/m/yy;5;;ask Jo\n;45307@d/m/yy;7\nTotal A;;=1>12\n\
                 B;45308@d/m/yy;2\n;;;;see above\n;;14";
    book(lines, |sheet| {
        for (top, bottom, right) in [(0, 0, 2), (2, 3, 0)] {
            sheet.merge_range(top, 0, bottom, right, "", &Format::new()).unwrap();
        }
    })
}

#[test]
fn a_report_loses_its_title_its_totals_and_its_notes() {
    let mut file = open(report());
    assert_eq!(file.grid.names, ["Unit", "Day", "Cost"]);
    assert_eq!((file.text("Unit").as_str(), file.rows()), ("A|A|B", vec![3, 4, 6]));
    assert_eq!(file.times("Day"), "2024-01-15 2024-01-16 2024-01-17");
    assert_eq!(file.codes(), ["row_skipped"]);
    assert_eq!(file.notes.left_out, [("totals", 2), ("notes", 1)]);
}

#[test]
fn merging_repeats_a_number_only_with_a_warning_and_never_a_row() {
    let merged = |columns: &'static [u16]| {
        move |sheet: &mut Worksheet| {
            columns
                .iter()
                .for_each(|&at| _ = sheet.merge_range(1, at, 2, at, "", &Format::new()).unwrap());
        }
    };
    let mut file = open(book("u;c\nA;5\nB", merged(&[1])));
    assert_eq!((file.numbers("c").as_str(), file.codes()), ("5 5", vec!["merged_number"]));
    assert_eq!(open(book("u;c\nA;5\n\nB;6", merged(&[0, 1]))).rows(), [2, 4]);
}

#[test]
fn a_header_may_hold_dates() {
    let file =
        sheet("Lot;Made;45323@mmm-yy;45352@mmm-yy\n45292@mmm-yy;200;2;3\n45323@mmm-yy;300;;1");
    assert_eq!(file.grid.names, ["Lot", "Made", "2024-02-01", "2024-03-01"]);
}

#[test]
fn durations_are_not_times_of_day() {
    let mut file = sheet("run;at;mixed\n1.5@[h]:mm;0.25@hh:mm;1.5@[h]:mm\n0;0@hh:mm;7");
    assert_eq!(file.grid.preview[..2], [["1.5", "0"], ["06:00:00", "00:00:00"]]);
    assert_eq!(file.times_in(&["run"], TimeUnit::Hours), "36 0");
    assert_eq!((file.times("at"), file.times("mixed")), ("- -".into(), "- 7".into()));
}

#[test]
fn serial_numbers_count_from_the_workbooks_epoch() {
    let plain = book("sold;seen\n43844;43845@d/m/yy\n43844;43846", |_| {});
    let mut file =
        open(rezipped(&plain, |xml| xml.replace("<workbookPr ", "<workbookPr date1904=\"1\" ")));
    assert_eq!(file.times("seen"), "2024-01-16 2024-01-17");
    assert_eq!(file.times_in(&["sold", "seen"], TimeUnit::Days), "2024-01-15 2024-01-15");
}

#[test]
fn text_has_a_decimal_mark_of_its_own() {
    let mut file = sheet("a;b\n'1.200;1.5\n1.234;2.25\n'3,5;1");
    assert_eq!((file.numbers("a").as_str(), file.codes()), ("1200 1.234 3.5", vec![]));
    let mut file = sheet("a;b\n'1.200;1.5\n7;2.25");
    assert_eq!((file.numbers("a").as_str(), file.codes()), ("1.2 7", vec!["decimal_mark"]));
}

#[test]
fn errors_and_formulas_without_a_value_are_listed() {
    let stored = book("u;n;other\nA;=1>#REF!;=1>#DIV/0!\nB;=2>777;1\nC;=3>3;1", |_| {});
    let mut file = open(rezipped(&stored, |xml| xml.replace("<v>777</v>", "<v/>")));
    assert_eq!(file.numbers("n"), "- - 3");
    let bad = file.load("n", Want::Text).unwrap().1.bad_cells;
    let found: Vec<_> = bad.iter().map(|cell| (cell.row, cell.column, &cell.what[..5])).collect();
    assert_eq!(found, [(2, 1, "#REF!"), (3, 1, "a for")]);
}

#[test]
fn formulas_that_all_show_zero_are_doubted() {
    for (second, codes) in [("=4", vec!["formula_not_computed"]), ("=4>4", vec![])] {
        let mut file = sheet(&format!("t;n\n1;=2+3\n2;{second}"));
        assert_eq!((file.numbers("t").as_str(), file.codes()), ("1 2", vec![]));
        file.numbers("n");
        assert_eq!(file.codes(), codes);
    }
}
