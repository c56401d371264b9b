//! Text as people and programs save it.

use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use wobs_io::Decimal;
use wobs_io::engine::PlainFile;

use crate::*;

const FILE: &str = "unit,miles,event\nA,0.5,Fail\nA,1200,Fail\nA,2500.25,End\nB,700,End\n";
const FLEET: &str = "A[0,2500.25]:0.5,1200 B[0,700]";

fn each_line(change: impl Fn(usize, &str) -> String) -> String {
    FILE.lines().enumerate().map(|(row, line)| change(row, line) + "\n").collect()
}

#[test]
fn every_ordinary_way_to_save_gives_the_same() {
    let quoted = |line: &str| format!("\"{}\"", line.replace(',', "\",\""));
    for file in [
        FILE.trim_end().to_owned(),
        format!("\u{feff}{FILE}"),
        FILE.replace('\n', "\r\n"),
        FILE.replace('\n', "\r"),
        FILE.replace('\n', "\r\r\n"),
        FILE.replace('\n', "\n\n,,\n  \n"),
        FILE.replace('\n', ",\n"),
        FILE.replace(',', "\t"),
        FILE.replace(',', " , "),
        FILE.replace(',', "    "),
        FILE.replace(',', "  ").replacen("  ", "\t", 2),
        FILE.replace(',', "   ").replace("unit", "unit id"),
        FILE.replace(',', ";").replace('.', ","),
        FILE.replace(',', ";").replace('.', ",").replace("200", ".200").replace("500,", ".500,"),
        FILE.replace("1200", "\"1,200\"").replace("2500.25", "\"2,500.25\""),
        FILE.replace("0.5", ".500").replace("700", "700.").replace("1200", "1.2E+03"),
        format!("sep=:\n{}", FILE.replace(',', ":")),
        format!("Fleet report, spring, 2024\n\n{FILE}"),
        format!("Exported,2024-01-31\nRows,4\n{FILE}Total,4400.75,\n"),
        format!("Time and unit report;;\n{}", FILE.replace(',', ";")),
        format!("# wobs simulate, format 1\n{FILE}# the end\n"),
        format!("```csv\n{FILE}```\n"),
        FILE.replacen('\n', "\n,[mi],\n", 1),
        each_line(|_, line| quoted(line)),
        each_line(
            |row, line| if row == 0 { format!("\"\",{line}") } else { format!("\"{row}\",{line}") },
        ),
        each_line(|row, line| if row == 0 { line.into() } else { format!("\"{row}\",{line}") }),
        each_line(|row, line| if row == 0 { line.into() } else { format!("{row},{line}") })
            .replace(',', " "),
        each_line(|row, line| {
            format!("{line},{}", if row == 0 { "note" } else { "\"a; \"\"b\"\",\nc\"" })
        }),
        each_line(|row, line| {
            format!("{line},{}", if row == 0 { "note" } else { "\"3\" pipe; 5\" bolt" })
        }),
        each_line(|_, line| format!("| {} |", line.replace(',', " | "))).replacen(
            '\n',
            "\n|---|---|---|\n",
            1,
        ),
    ] {
        reads(&file, PLAIN, FLEET);
    }
}

#[test]
fn encodings_are_found() {
    let named = |name: &str| (FILE.replace('A', name), FLEET.replace('A', name));
    let (file, fleet) = named("Köln");
    let utf16 = |mark: &str, to_bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("{mark}{file}").encode_utf16().flat_map(to_bytes).collect()
    };
    for mark in ["\u{feff}", ""] {
        reads(utf16(mark, u16::to_le_bytes), PLAIN, &fleet);
        reads(utf16(mark, u16::to_be_bytes), PLAIN, &fleet);
    }
    reads(file.replacen('ö', "o\u{308}", 1), PLAIN, &fleet);
    let mut mixed = file.clone().into_bytes();
    mixed.splice(18..20, [0xf6]);
    reads(mixed, PLAIN, &fleet);
    for (name, encoding) in
        [("Köln Süd", WINDOWS_1252), ("Грузовик", WINDOWS_1251), ("東京のトラック", SHIFT_JIS)]
    {
        let (file, fleet) = named(name);
        let stored = encoding.encode(&file).0;
        warns(&reads(&stored, PLAIN, &fleet), "--encoding");
        assert_eq!(reads(&stored, &|o| o.encoding = some(encoding.name()), &fleet).warnings, []);
        refuses(&stored, &|o| o.encoding = some("utf-8"), &["row 2 is not valid UTF-8"]);
    }
}

#[test]
fn a_mark_that_may_mean_thousands_is_a_question() {
    for (separator, number) in [(";", "1.200"), ("\t", "1.200"), ("\t", "1,200")] {
        let file = format!("id time event\nA 700 Fail\nA {number} End\n").replace(' ', separator);
        refuses(&file, PLAIN, &[number, "row 3", "--decimal"]);
        let mark = if number.contains('.') { Decimal::Comma } else { Decimal::Point };
        reads(&file, &|o| o.decimal = Some(mark), "A[0,1200]:700");
    }
}

#[test]
fn the_rest_of_the_file_may_settle_the_mark() {
    reads("id;time;event;cost\nA;700;Fail;3,5\nA;1.200;End;\n", PLAIN, "A[0,1200]:700");
    reads("id;time;event\nA;1.200;Fail\nA;7.5;End\n", PLAIN, "A[0,7.5]:1.2");
    reads("id;time;event\nA;1,200;Fail\nA;7;End\n", PLAIN, "A[0,7]:1.2");
    warns(
        &reads("id,time,event\nA,700,Fail\nA,\"1,200\",End\n", PLAIN, "A[0,1200]:700"),
        "--decimal",
    );
    refuses("id;time;event\nA;1,5;X\nA;2,5;X\nA;7.5;End\n", PLAIN, &["row 4", "`7.5`"]);
}

#[test]
fn a_unit_may_look_like_a_comment_or_a_total() {
    reads("id,time,event\n#1,2,End\nSum,1,Fail\nSum,3,End\n", PLAIN, "#1[0,2] Sum[0,3]:1");
    warns(
        &reads("id,start,stop,event\nA,0,2,1\nTotal,0,2,1\n", PLAIN, "A[0,2]:2"),
        "row 3 is skipped",
    );
}

#[test]
fn a_stray_quote_does_not_swallow_rows_in_silence() {
    let file = "id,time,event,note\nA,1,Fail,\"\nA,2,Fail,\nA,9,End,\n";
    refuses(file, PLAIN, &["row 2 is never closed"]);
    warns(&read(file.replace("2,Fail,", "2,Fail,\""), PLAIN), "quoted field in row 2");
}

#[test]
fn a_newer_simulated_format_is_refused() {
    refuses(format!("# wobs simulate, format 2\n{FILE}"), PLAIN, &["format 2"]);
}

#[test]
fn any_table_opens_as_plain_columns() {
    let options = ReadOptions::default();
    let open = |text: &str| PlainFile::open(Source::Bytes(text.into()), &options).unwrap();
    let mut file = open("Survey\n\nEnd;Stratum;Sold\n1,5;a;30.01.2024\n\n2;b;01.02.2024\n");
    assert_eq!((file.find("end"), file.find("weight")), (Some(0), None));
    assert_eq!((file.numbers(0).unwrap(), file.rows().unwrap()), (vec![1.5, 2.0], vec![4, 6]));
    assert!(file.text(1).unwrap().iter().eq([Some("a"), Some("b")]));
    assert!(file.numbers(1).unwrap_err().to_string().contains("row 4: `Stratum` is `a`"));
    assert_eq!(file.sales("2024-02-03", &options).unwrap().ages, [4.0, 2.0]);
    assert_eq!(file.sales("03/02/2024", &options).unwrap().ages, [4.0, 2.0]);
    assert!(file.sales("5", &options).is_err() && file.numbers(3).is_err());
    for (text, ends) in
        [("end\n1\n2\n", [1.0, 2.0]), ("1\n2\n", [1.0, 2.0]), ("end\n1,5\n2,5\n", [1.5, 2.5])]
    {
        assert_eq!(open(text).numbers(0).unwrap(), ends, "{text}");
    }
}

#[test]
fn rows_above_a_header_are_not_dropped_in_silence() {
    let header = "id,time,event,cost\n";
    refuses(format!("{header}A,9,End\n{header}B,7,End\nC,7,End\n"), PLAIN, &["row 3"]);
    warns(
        &read(format!("A,2,X,1\nA,9,End,0\n{header}B,7,End\nC,7,End\nD,7,End\n"), PLAIN),
        "look like data",
    );
}
