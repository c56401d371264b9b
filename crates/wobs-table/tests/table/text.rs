//! Headers, quotes and encodings of text, and the formats that are only named.

use crate::*;

#[test]
fn a_header_may_number_or_date_its_later_columns() {
    let rows = "2023-12,200,2,3,5\n2024-01,300,,3,6\n2024-02,250,,,1\n";
    for periods in [
        "1,2,3",
        "0,1,2",
        "30,60,90",
        "202411,202412,202501",
        "2024-01,2024-02,2024-03",
        "Jan-24,Feb-24,Mar-24",
        "2024-01-31,2024-02-29,2024-03-31",
    ] {
        for top in
            [format!("Lot,Made,{periods}"), format!("Chart\n\nLot,Made,Returns\n,,{periods}")]
        {
            let mut file = open(format!("{top}\n{rows}"));
            assert_eq!(file.grid.names.join(","), format!("Lot,Made,{periods}"));
            assert_eq!(file.numbers("Made"), "200 300 250", "{top}");
        }
    }
}

#[test]
fn a_first_row_of_data_is_no_header() {
    for text in [
        "A,1,2,3\nB,4,6,9\nC,1,5,7\n",
        "A,NA,1,2\nB,4,6,9\nC,1,5,7\n",
        "A,2024-01-01,5\nB,2024-02-01,6\nC,,7\n",
    ] {
        assert_eq!(open(text).rows(), [1, 2, 3], "{text}");
    }
    assert_eq!(open("a,b,c,d\n,1,2,3\n7,4,6,9\n8,1,5,7\n").rows(), [2, 3, 4]);
}

#[test]
fn months_are_data_and_one_column_is_a_table() {
    assert_eq!(open("Report\nWann,Was\n2024-05,Ventil\n2024-07,Leck\n").text("Was"), "Ventil|Leck");
    assert_eq!(open("Stunden\n12\n40\n").numbers("Stunden"), "12 40");
}

#[test]
fn tabs_and_blanks_may_be_mixed() {
    for text in
        ["a\tb   c\n1\t2\t3\n1\t5\t6\n", "a\tb c\n1\t2\t3\n1\t5\t6\n", "a\tb\tc\n1\t2  3\n1 5\t6\n"]
    {
        assert_eq!(open(text).numbers("c"), "3 6", "{text}");
    }
    assert_eq!(open("a\tb\tc\nPump 1\t2\nPump 2\t5\n").text("a"), "Pump 1|Pump 2");
}

#[test]
fn a_backslash_escapes_a_quote_only_where_nothing_else_makes_sense() {
    let notes =
        |first: &str| open(format!("\"n\",\"note\",\"m\"\n1,{first},3\n2,\"x\",4\n")).text("note");
    assert_eq!(notes(r#""3\" bolt, bent""#), r#"3" bolt, bent|x"#);
    assert_eq!(notes(r#""bolt 3\"""#), r#"bolt 3"|x"#);
    assert_eq!(notes(r#""3\", bent""#), r#"3", bent|x"#);
    assert_eq!(notes(r#""C:\logs\""#), r"C:\logs\|x");
    assert_eq!(notes(r#""a\""b""#), r#"a\"b|x"#);
}

#[test]
fn encodings_take_pythons_names() {
    let cases: [(&str, &[u8], &str); 8] = [
        ("latin_1", b"K\xf6ln", "Köln"),
        ("latin-1", b"K\xf6ln", "Köln"),
        ("iso8859_15", b"a\xa4", "a€"),
        ("utf-8-sig", "Köln".as_bytes(), "Köln"),
        ("mac_roman", b"K\x9aln", "Köln"),
        ("cp850", b"K\x94ln\x9d", "KölnØ"),
        ("cp437", b"K\x94ln\x9d", "Köln¥"),
        ("cp932", b"\x93\x8c", "東"),
    ];
    for (name, stored, expected) in cases {
        let source = Source::Bytes([b"site,n\n", stored, b",1\n"].concat());
        let options = OpenOptions { encoding: Some(name.into()), ..OpenOptions::default() };
        assert_eq!(try_open(source, &options).unwrap().text("site"), expected, "{name}");
    }
}

#[test]
fn other_formats_are_named_with_a_way_to_convert_them() {
    refuses([&[0; 12][..], b"\xc2\xea\x81\x60\xb3\x14\x11\xcf\xbd\x92"].concat(), "read_sas");
    refuses(b"<stata_dta><header>", "read_dta");
    refuses(b"\x72\x02\x01\0\x03\0", "read_dta");
    refuses(b"$FL2@(#) IBM SPSS", "read_sav");
    refuses(b"PARE\x01\x02PARE", "encrypted Parquet");
    refuses(b"\n<HTML><table>", "save it as xlsx");
    assert_eq!(open("PARENT,n\nA,1\n").text("PARENT"), "A");
}

#[test]
fn a_first_row_without_numbers_is_not_taken_for_an_unknown_header() {
    for (second, rows) in
        [("A,Leck,", vec![2, 3, 4]), ("A,Leck,NA", vec![2, 3, 4]), ("[-],[-],[h]", vec![3, 4])]
    {
        let mut file = open(format!("Wer,Was,Wann\n{second}\nB,Leck,5\nC,Riss,7\n"));
        assert_eq!((file.grid.name(2).as_str(), file.rows()), ("Wann", rows));
    }
}
