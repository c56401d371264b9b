//! Readings that the data belie, or that have a rival.

use crate::*;

#[test]
fn a_time_axis_changes_within_a_unit() {
    reads("id,age,tstop,status\nA,61,2,1\nA,61,9,0\n", PLAIN, "A[0,9]:2");
    warns(
        &reads("id,age,fu,status\nA,61,2,1\nA,61,9,0\n", PLAIN, "A[0,9]:2"),
        "`fu` is taken as the time",
    );
}

#[test]
fn a_number_for_each_row_does_not_name_units_whose_rows_chain() {
    let file = "id,who,start,stop,event\n1,A,0,2,1\n2,A,2,9,0\n3,B,0,4,1\n4,B,4,7,0\n";
    warns(&reads(file, PLAIN, "A[0,9]:2 B[0,7]:4"), "`who` is taken as the unit");
}

#[test]
fn a_flag_that_only_stops_histories_is_not_taken_for_the_event_in_silence() {
    let file =
        "id,start,stop,flare,status\nA,0,2,1,0\nA,2,4,1,0\nA,4,9,0,1\nB,0,3,1,0\nB,3,7,0,0\n";
    let words = ["--event flare --terminal-column status (3 events)", "--event status (1 event)"];
    refuses(file, PLAIN, &words);
    warns(&read(file, &|o| o.event = some("flare")), "--terminal-column status");
    let reversed = "id,start,stop,status\nA,0,2,0\nA,2,4,0\nA,4,9,1\nB,0,3,0\nB,3,7,1\n";
    warns(&read(reversed, PLAIN), "--end-code 1 (3 events)");
}

#[test]
fn a_code_that_comes_only_last_is_questioned() {
    let unit = |name: usize| format!("{name},0,1,1\n{name},1,2,1\n{name},2,3,1\n{name},3,4,2\n");
    let file = |units: usize| {
        format!("id,start,stop,status\nX,0,9,0\n{}", (0..units).map(unit).collect::<String>())
    };
    warns(&read(file(1), PLAIN), "--terminal 2 (3 events)");
    refuses(file(6), PLAIN, &["--terminal 2 (18 events)", "--count status (30 events)"]);
}

#[test]
fn a_numeric_end_code_adds_to_0_unless_no_event_is_left() {
    let end = |code: &'static str| move |o: &mut ReadOptions| o.end_codes = vec![code.into()];
    reads("id,start,stop,status\nA,0,2,1\nA,2,9,0\nB,0,7,2\n", &end("2"), "A[0,9]:2 B[0,7]");
    reads("id,start,stop,status\nA,0,2,0\nA,2,9,1\n", &end("1"), "A[0,9]:2");
}

#[test]
fn the_last_cost_of_one_system_is_no_end_code() {
    let file = "hours,cost\n2,30\n5,45\n9,80\n";
    refuses(file, PLAIN, &["--as-of AGE (3 events)"]);
    reads(file, &|o| (o.as_of, o.cost) = (some("10"), true), "1[0,10]:2$30,5$45,9$80");
}

#[test]
fn years_in_service_without_an_event_suggest_that_records_begin_later() {
    let units: String = (0..12).map(|unit| format!("{unit},{}-01-01\n", 2008 + unit)).collect();
    let event = |at: usize| format!("{},{}-{:02}-15\n", at % 12, 2020 + at / 12, 1 + at * 5 % 12);
    let events = format!("id,date\n{}", (0..48).map(event).collect::<String>());
    let set = |o: &mut ReadOptions| {
        (o.windows, o.as_of) = (bytes(&format!("id,installed\n{units}")), some("2023-12-31"))
    };
    warns(&read(&events, &set), "no event comes before 2020-01-15");
    assert_eq!(read(&events, &|o| (set(o), o.since = some("2020-01-01")).0).warnings, []);
}

#[test]
fn a_count_beside_a_number_of_units_is_doubted() {
    warns(
        &read("id,t,event,count,units\nG,2,X,3,40\nG,9,End,,40\n", PLAIN),
        "each of the 40 units",
    );
}

#[test]
fn an_error_holds_its_remedies_and_its_reading_as_data() {
    let error = try_read("id,start,stop,censored\nA,0,2,0\nA,2,4,0\nA,4,9,1\n", PLAIN).unwrap_err();
    let offers = error
        .remedies()
        .iter()
        .map(|own| (&*own.settings[0].option, own.settings[0].action.clone(), own.events));
    let offer = |code: &str, events| ("end_code", wobs_io::Action::Set(code.into()), Some(events));
    assert!(offers.eq([offer("0", 1), offer("1", 2)]));
    assert!(!error.cause().contains("--"));
    assert_eq!(error.reading().unwrap().columns[3].name, "censored");
}
