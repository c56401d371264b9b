//! What is refused, and how its place is named.

use crate::*;

#[test]
fn all_faults_are_listed_by_kind_with_an_editors_row_numbers() {
    let file = "Title\n\nid,time,event,note\nA,,Fail,\"two\nlines\"\nA,9,End\n\nB,5,End\nB,7,Start\n\
                C,2,Fail\nD,-1,Fail\nD,4,Fail\nD,3,End\nE,1e999,End\n,1,Fail\nF,1,,\nG,1,5,End,x\nH,4,Fail\nH,3,End\n";
    let expected = "\
the data: a row does not match the header:
  row 17, unit G: it has 5 fields, but the header has 4
a row names no unit:
  row 15: the unit's cell is empty
an age is empty, negative or not a finite number (3 times):
  row 4, unit A: `time` is empty or missing
  row 11, unit D: `time` is `-1`
  row 14, unit E: `time` is `1e999`
a row does not say what happened:
  row 16, unit F: the event's cell is empty
a window's End comes before its Start:
  row 8, unit B: no window is open at the End at 5; the next Start is at 7
a window has no End:
  row 10, unit C: this is the unit's last row, and none ends its history
an event lies outside its unit's windows:
  row 18, unit H: the event at 4 comes after the window [0, 3]
hint: ";
    let message = refuses(file, PLAIN, &["--drop-outside"]);
    assert_eq!(&message[..expected.len()], expected);
}

#[test]
fn a_long_list_is_capped() {
    let file = format!("id,time,event\n{}A,9,End\n", "A,x,Fail\n".repeat(500));
    assert!(refuses(file, PLAIN, &["(500 times)", "and 490 more"]).lines().count() < 15);
}

#[test]
fn a_missing_start_or_end_is_not_made_up() {
    refuses("id,time,event\nA,5,End\nA,7,Start\nA,9,End\n", PLAIN, &["row 2, unit A"]);
    refuses("id,time,event\nA,5,End\nA,9,End\n", PLAIN, &["row 3, unit A"]);
    refuses("id,time,event\nA,0,Start\nA,5,End\nA,7,Start\n", PLAIN, &["no End", "row 4, unit A"]);
    refuses("id,time,status\nA,5,0\nB,6,0\nC,1,1\nC,2,1\n", PLAIN, &["no End", "row 5, unit C"]);
}

#[test]
fn start_stop_rows_must_not_overlap_or_run_backwards() {
    refuses("id,start,stop,event\nA,0,5,1\nA,4,9,0\n", PLAIN, &["overlap", "row 3, unit A"]);
    refuses("id,start,stop,event\nA,5,4,1\n", PLAIN, &["row 2, unit A", "starts at 5"]);
    refuses("id,start,stop,event\nA,0,0,1\nA,0,4,0\n", PLAIN, &["row 2, unit A", "--edges closed"]);
    for cell in ["-1", "0.5", "", "NA", "?"] {
        let file = format!("id,start,stop,event\nA,0,1,0\nA,1,2,1\nA,2,3,{cell}\n");
        refuses(file, PLAIN, &["row 4, unit A"]);
    }
}

#[test]
fn counts_costs_and_groups_are_checked() {
    let file = |column: &str, one: &str, other: &str| {
        format!("id,time,event,{column}\nA,1,X,{one}\nA,2,End,{other}\n")
    };
    for cell in ["1.5", "-1", "", "many", "5000000000"] {
        refuses(file("count", cell, ""), PLAIN, &["row 2, unit A", "the count is"]);
    }
    for cell in ["0", "2.5", "x", "1e15"] {
        refuses(file("units", cell, ""), PLAIN, &["row 2, unit A"]);
    }
    refuses(file("units", "2", "3"), PLAIN, &["row 3, unit A", "3 units here and 2"]);
    refuses(file("cost", "", "0"), &|o| o.cost = true, &["row 2, unit A", "the cost is empty"]);
    refuses(
        file("site", "a", "b"),
        &|o| o.by = some("site"),
        &["row 3, unit A", "`b` here and `a`"],
    );
    refuses(file("site", "", ""), &|o| o.by = some("site"), &["unit A", "`site`"]);
}

#[test]
fn a_cell_missing_between_blanks_does_not_shift_the_others() {
    refuses(
        "id time cost status extra\nA 1 5 1 7\nA 2 1 7\nA 9 0 0 7\n",
        PLAIN,
        &["row 3", "4 fields"],
    );
}

#[test]
fn what_is_not_a_table_is_named() {
    for empty in ["", "\n \n", "id,time,event\n", "\u{feff}"] {
        refuses(empty, PLAIN, &["empty"]);
    }
    refuses(b"\xd0\xcf\x11\xe0\xa1\xb1", PLAIN, &["save it as xlsx"]);
    refuses((0..=255).collect::<Vec<u8>>(), PLAIN, &["not text"]);
    refuses(b"\x1f\x8b\x08\0", PLAIN, &["gzip"]);
    refuses(b"PAR1", PLAIN, &["Parquet"]);
    let error = wobs_io::read("no/such.csv", &ReadOptions::default()).unwrap_err();
    assert!(error.to_string().starts_with("no/such.csv: "));
}

#[test]
fn a_cancelled_reading_says_so() {
    let error = try_read("id,time,event\nA,9,End\n", &|o| o.cancellation.cancel()).unwrap_err();
    assert!(matches!(error.problem, wobs_io::Problem::Cancelled), "{error}");
}
