//! Logs that have their own words for a start, an end and planned work.

use crate::{PLAIN, bytes, read, reads, refuses, some, warns};

fn log([first, last]: [&str; 2], start: u32) -> String {
    format!(
        "unit,hours,event\nA,{start},{first}\nA,5,Leak\nA,9,{last}\nB,{start},{first}\nB,8,{last}\n\
         C,{start},{first}\nC,3,Leak\nC,7,Leak\nC,7,{last}\n"
    )
}

fn words(list: &str) -> Vec<String> {
    list.split(',').map(String::from).collect()
}

#[test]
fn a_word_that_comes_last_in_every_unit_ends_it() {
    let data = reads(log(["Start", "Still running"], 0), PLAIN, "A[0,9]:5 B[0,8] C[0,7]:3,7");
    warns(&data, "`Still running` comes last in every unit");
    refuses(log(["Start", "Fatal failure"], 0), PLAIN, &["--end-code", "`Fatal failure`"]);
    refuses(
        log(["Start", "Sold"], 0).replace("B,8,Sold", "B,8,Leak"),
        PLAIN,
        &["--end-code", "`Sold`"],
    );
    refuses(log(["Start", "Sold"], 0) + "A,10,Leak\n", PLAIN, &["--end-code"]);
    refuses("unit,hours,event\nA,1,Leak\nB,2,Leak\nC,3,Leak\n", PLAIN, &["--as-of"]);
}

#[test]
fn the_dead_need_no_such_word() {
    let file = log(["Start", "Sold"], 0) + "D,0,Start\nD,4,Scrapped\n";
    reads(file, &|o| o.terminal = some("scrapped"), "A[0,9]:5 B[0,8] C[0,7]:3,7 D[0,4]");
}

#[test]
fn several_words_may_end_a_history() {
    let file = log(["Start", "Sold"], 0).replace("B,8,Sold", "B,8,Retired");
    let data =
        reads(file, &|o| o.end_codes = words("sold,retired,lost"), "A[0,9]:5 B[0,8] C[0,7]:3,7");
    assert_eq!(data.warnings.len(), 1);
    warns(&data, "no row has the end code `lost`");
}

#[test]
fn a_word_that_comes_first_in_every_unit_starts_it_or_is_questioned() {
    let (late, counted) = ("A[2,9]:5 B[2,8] C[2,7]:3,7", "A[0,9]:2,5 B[0,8]:2 C[0,7]:2,3,7");
    warns(&reads(log(["Purchased", "End"], 2), PLAIN, late), "read as Start");
    reads(log(["Purchased", "End"], 2), &|o| o.start_codes = words("none"), counted);
    reads(log(["Inbetriebnahme", "Ende"], 0), PLAIN, "A[0,9]:5 B[0,8] C[0,7]:3,7");
    warns(&reads(log(["Kauf", "End"], 2), PLAIN, counted), "--start-code");
    assert!(
        reads(log(["Kauf", "End"], 2), &|o| o.start_codes = words("kauf"), late)
            .warnings
            .is_empty()
    );
    // One failure in each unit is no start, even on a date with no other origin.
    let single = "unit,hours,event\nA,1,Leak\nA,4,End\nB,2,Leak\nB,4,End\nC,3,Leak\nC,4,End\n";
    assert!(reads(single, PLAIN, "A[0,4]:1 B[0,4]:2 C[0,4]:3").warnings.is_empty());
    let dated = single
        .replace("A,", "A,2024-01-0")
        .replace("B,", "B,2024-01-0")
        .replace("C,", "C,2024-01-0");
    refuses(dated, PLAIN, &["--start-code", "--since DATE"]);
    refuses(
        "id,start,stop,event\nA,0,1,x\nA,1,2,0\n",
        &|o| o.start_codes = words("x"),
        &["log layout"],
    );
}

#[test]
fn planned_work_is_questioned_and_can_be_left_out_of_any_layout() {
    let ignore = |o: &mut wobs_io::ReadOptions| o.ignore_codes = words("oil change");
    let file = "unit,hours,event\nA,2,Oil change\nA,5,Leak\nA,9,End\n";
    warns(&reads(file, PLAIN, "A[0,9]:2,5"), "--ignore-code");
    let data = reads(format!("{file}A,,Oil change\n"), &ignore, "A[0,9]:5");
    assert!(data.decisions.iter().any(|own| own.topic == "ignored rows" && own.choice == "2"));
    reads("id,start,stop,event\nA,0,2,Oil change\nA,2,5,Leak\nA,5,9,none\n", &ignore, "A[0,9]:5");
    let tables = |o: &mut wobs_io::ReadOptions| {
        ignore(o);
        o.windows = bytes("unit,start,end\nA,0,9\n");
    };
    reads("unit,hours,event\nA,12,Oil change\nA,5,Leak\n", &tables, "A[0,9]:5");
    reads(
        "id,time,code\nA,2,7\nA,5,1\nA,9,0\nB,4,0\n",
        &|o| o.ignore_codes = words("7"),
        "A[0,9]:5 B[0,4]",
    );
}

#[test]
fn a_quantity_may_count_parts_and_a_repair_time_is_no_age() {
    let file = "unit,Engine Hrs,event,Qty,Repair Time\nA,5,Plugs,6,2\nA,9,End,,1\n";
    warns(&reads(file, PLAIN, "A[0,9]:5*6"), "--count none");
    assert!(read(file, &|o| o.count = some("qty")).warnings.is_empty());
}

#[test]
fn words_that_sound_like_no_event_are_questioned_in_any_layout() {
    for (word, option) in [
        ("Sale", "--start-code"),
        ("Returned to service", "--start-code"),
        ("Withdrawn by sponsor", "--end-code"),
        ("Died", "--terminal"),
    ] {
        let log = format!("unit,hours,event\nA,2,{word}\nA,5,Leak\nA,9,End\n");
        warns(&reads(&log, PLAIN, "A[0,9]:2,5"), option);
        warns(&read(format!("id,start,stop,event\nA,0,2,{word}\nA,2,9,none\n"), PLAIN), option);
    }
    assert!(
        read("unit,hours,event\nA,2,Starter\nA,5,Lost power\nA,9,End\n", PLAIN).warnings.is_empty()
    );
}

#[test]
fn a_failure_is_neither_start_nor_end() {
    reads(log(["Claim", "End"], 0), PLAIN, "A[0,9]:0,5 B[0,8]:0 C[0,7]:0,3,7");
    let lives = "unit,hours,event\nA,0,Installed\nA,4,Seized\nB,0,Installed\nB,5,Seized\nC,0,Installed\nC,6,Seized\n";
    refuses(lives, PLAIN, &["no End", "--as-of last-event"]);
}

#[test]
fn an_end_code_adds_to_the_words_for_no_event() {
    let file = "id,start,stop,event\nA,0,2,Relapse\nA,2,9,Censored\nB,0,4,Withdrawn\n";
    reads(file, &|o| o.end_codes = words("withdrawn"), "A[0,9]:2 B[0,4]");
}

#[test]
fn an_ignored_row_still_gives_its_covariates() {
    let file = "unit,hours,event,dose\nA,2,Visit,10\nA,5,Relapse,20\nA,9,End,30\nA,12,Visit,40\n";
    let set = |o: &mut wobs_io::ReadOptions| {
        (o.ignore_codes, o.covariates) = (words("visit"), Some(words("dose")))
    };
    let stretches = read(file, &set).stretches.unwrap();
    assert_eq!((stretches.stops, stretches.events), (vec![2.0, 5.0, 9.0], vec![0, 1, 0]));
    assert!(
        matches!(stretches.covariates.column("dose"), Some(wobs_io::Column::Numbers(doses)) if doses == &[10.0, 20.0, 30.0])
    );
}

#[test]
fn empty_cells_that_spreadsheets_leave_get_a_hint() {
    refuses(
        "unit,hours,event\nA,2,Leak\nA,5,Leak\n,9,End\n",
        PLAIN,
        &["row 4", "fill each name down"],
    );
    let windows = |o: &mut wobs_io::ReadOptions| o.windows = bytes("unit,start,end\nA,0,\nB,0,4\n");
    refuses("unit,hours\nA,5\n", &windows, &["still in service"]);
}
