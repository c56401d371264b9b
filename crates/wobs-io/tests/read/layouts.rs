//! What the rows of each layout mean.

use wobs_data::Edges;
use wobs_io::Layout;

use crate::*;

const FLEET: &str = "A[0,10]:2,5 B[0,7]";

#[test]
fn a_log_may_come_in_any_order_and_case() {
    let file =
        "unit,age,event\nA,9,END\nA,4,end\nB,7,End.\nA,6, start \nA,8,Fail\nA,1,Start\nA,1,Leak\n";
    let data = reads(file, PLAIN, "A[1,4][6,9]:1,8 B[0,7]");
    assert_eq!((data.layout, data.sample.edges()), (Layout::Log, Edges::Closed));
}

#[test]
fn touching_and_overlapping_windows_of_a_log_are_merged() {
    let touching = "id,t,event\nA,0,Start\nA,4,End\nA,4,Start\nA,9,End\n";
    assert!(reads(touching, PLAIN, "A[0,9]").sample.warnings().is_empty());
    let overlapping = "id,t,event\nA,0,Start\nA,3,Start\nA,4,End\nA,9,End\n";
    assert_eq!(reads(overlapping, PLAIN, "A[0,9]").sample.warnings().len(), 1);
}

#[test]
fn unit_names_are_text() {
    reads("id,time,event\n007,1,End\n7,2,End\n7.0,3,End\n", PLAIN, "007[0,1] 7[0,2] 7.0[0,3]");
    warns(&read("id,start,stop,event\n1,0,2,1\nNA,2,3,0\n", PLAIN), "`NA`");
}

#[test]
fn the_end_code_is_found() {
    for (event, end) in
        [("1", "-1"), ("1", "0"), ("0", "1"), ("1.0", "0.0"), ("TRUE", "FALSE"), ("3", "9")]
    {
        let file = format!("id,time,status\nA,2,{event}\nA,5,{event}\nA,10,{end}\nB,7,{end}\n");
        assert!(reads(file, PLAIN, FLEET).warnings.is_empty());
    }
    reads("x,i,c,n\n2,A,0,3\n10,A,1,1\n7,B,1,1\n", PLAIN, "A[0,10]:2*3 B[0,7]");
}

#[test]
fn two_possible_end_codes_are_a_question() {
    let file = "id,time,status\nA,5,1\nA,5,0\nB,7,1\nB,7,0\n";
    refuses(file, PLAIN, &["both 0 and 1", "--end-code"]);
    reads(file, &|o| o.end_codes = vec!["0".into()], "A[0,5]:5 B[0,7]:7");
    refuses("id,time,status\nA,5,1\nB,7,1\n", PLAIN, &["--end-code"]);
    reads("id,time,status\nA,5,0\nB,7,0\n", PLAIN, "A[0,5] B[0,7]");
}

#[test]
fn other_codes_may_be_costs() {
    let file = "System ID,Age,Cost\nA,2,30.5\nA,5,-4\nA,10,0\nB,7,0\n";
    warns(&reads(file, PLAIN, FLEET), "--cost");
    assert!(reads(file, &|o| o.cost = true, "A[0,10]:2$30.5,5$-4 B[0,7]").warnings.is_empty());
    let sas = "id,days,value\nA,2,0\nA,5,12\nA,10,-1\nB,7,-1\n";
    assert!(reads(sas, &|o| o.cost = true, "A[0,10]:2$0,5$12 B[0,7]").warnings.is_empty());
}

#[test]
fn another_word_may_end_a_history() {
    let file = "id,time,event\nA,2,Fail\nA,5,Fail\nA,10,Retired\nB,7,Retired\n";
    refuses(file, PLAIN, &["no row ends", "--end-code Retired (2 events)"]);
    reads(file, &|o| o.end_codes = vec!["retired".into()], FLEET);
    warns(&read("id,time,event\nA,2,Begin\nA,5,End\n", PLAIN), "`Begin` counts as an event");
}

#[test]
fn counts_repeat_events_and_units_repeat_units() {
    let file = "id,time,event,Qty,units,size\nA,0,Start,9,,5\nA,2,Fail,3,2,5\nA,3,Fail,0,2,5\nA,9,End,,2,5\n";
    reads(file, PLAIN, "A×2[0,9]:2*3");
    reads(file, &|o| (o.count, o.copies) = (some("none"), some("none")), "A[0,9]:2,3");
    reads(file, &|o| o.count = some("size"), "A×2[0,9]:2*5,3*5");
}

#[test]
fn groups_take_their_size_from_the_count() {
    let file = "id,time,event,count\nG,3,MStart,0\nG,9,MEnd,40\nA,2,Fail,2\nA,9,End,40\n";
    reads(file, PLAIN, "G×40[3,9] A[0,9]:2*2");
    let smrd = "VIN Days Code CostCount\nA 2 R1 5.50\nA 9 End 0.00\nG 8 MEnd 600.00\n";
    reads(smrd, PLAIN, "A[0,9]:2 G×600[0,8]");
    reads(smrd, &|o| o.cost = true, "A[0,9]:2$5.5 G×600[0,8]");
    refuses("id,time,event\nG,9,MEnd\n", PLAIN, &["row 2, unit G", "how many units"]);
}

#[test]
fn start_stop_rows_have_gaps_and_open_left_edges() {
    let file = "id,tstart,tstop,status\nA,4,6,0\nA,0,4,1\nA,8,9,1\nB,0,0,0\n";
    let data = reads(file, PLAIN, "A[0,6][8,9]:4,9 B");
    assert_eq!((data.layout, data.sample.edges()), (Layout::Intervals, Edges::LeftOpen));
    assert_eq!(read(file, &|o| o.edges = Some(Edges::Closed)).sample.edges(), Edges::Closed);
}

fn stretches_with(event: &str, none: &str) -> String {
    format!("id,start,stop,event\nA,0,2,{event}\nA,2,5,{event}\nA,5,10,{none}\nB,0,7,{none}\n")
}

#[test]
fn a_start_stop_event_is_a_flag_a_count_or_a_cause() {
    let pairs = [
        ("1", "0"),
        ("TRUE", "FALSE"),
        ("T", "F"),
        ("yes", "no"),
        ("pump", "censored"),
        ("pump", ""),
        ("pump", "NA"),
        ("F", "0"),
    ];
    for (event, none) in pairs {
        reads(stretches_with(event, none), PLAIN, FLEET);
    }
    let counts = stretches_with("3", "0");
    warns(&reads(&counts, PLAIN, "A[0,10]:2*3,5*3 B[0,7]"), "--cause");
    assert!(
        reads(&counts, &|o| o.count = some("event"), "A[0,10]:2*3,5*3 B[0,7]").warnings.is_empty()
    );
    reads(&counts, &|o| o.cause = some("event"), FLEET);
}

#[test]
fn doubtful_start_stop_codings_are_questions() {
    refuses(stretches_with("2", "1"), PLAIN, &["only 1 and 2", "--end-code 1"]);
    reads(stretches_with("2", "1"), &|o| o.end_codes = vec!["1".into()], FLEET);
    refuses(stretches_with("Ausfall", "zensiert"), PLAIN, &["--end-code zensiert (2 events)"]);
    reads(stretches_with("Ausfall", "zensiert"), &|o| o.end_codes = vec!["zensiert".into()], FLEET);
    let censored = stretches_with("0", "1").replace("event", "censored");
    refuses(&censored, PLAIN, &["--end-code 0 (2 events)", "--end-code 1 (2 events)"]);
    reads(&censored, &|o| o.end_codes = vec!["1".into()], FLEET);
}

#[test]
fn events_and_windows_may_be_two_tables() {
    let windows =
        |o: &mut ReadOptions| o.windows = bytes("contract_id;vin;start;end\n1;A;0;10\n2;B;0;7\n");
    let data = reads("claim_id,vin,age\n1,A,5\n2,A,2\n", &windows, FLEET);
    assert_eq!((data.layout, data.sample.edges()), (Layout::Tables, Edges::Closed));
    reads("vin,age\n", &windows, "A[0,10] B[0,7]");
    reads("vin,age\nA,5\nA,2\n", &|o| o.windows = bytes("vin,age\nA,10\nB,7\n"), FLEET);
    refuses("vin,age\nC,5\n", &windows, &["row 2, unit C", "no window"]);
    let backwards = |o: &mut ReadOptions| o.windows = bytes("vin,start,end\nA,9,3\n");
    refuses("vin,age\nA,5\n", &backwards, &["row 2, unit A", "in the windows file"]);
}

#[test]
fn gaps_are_suggested_but_never_guessed() {
    let file = "id,time,event\nA,2,1\nB,7,0\nA,3,1\nA,5,0\n";
    reads(file, &|o| o.layout = Some(Layout::Gaps), FLEET);
    refuses("id,time,event\nA,6,1\nA,3,1\nA,1,0\nB,7,0\n", PLAIN, &["--layout gaps"]);
    refuses("id,time,event\nA,6,Fail\nA,3,Fail\nA,1,End\n", PLAIN, &["--layout gaps"]);
    refuses("id,time,event\nA,6,1\nA,-1,0\n", &|o| o.layout = Some(Layout::Gaps), &["row 3", "-1"]);
}

#[test]
fn many_gaps_add_up_without_drift() {
    let file = format!("id,time,event\n{}", "A,0.1,1\n".repeat(100_000));
    assert_eq!(read(file, &|o| o.layout = Some(Layout::Gaps)).sample.horizon(), 10_000.0);
}

#[test]
fn from_and_until_cut_the_sample() {
    let file = stretches_with("1", "0");
    reads(&file, &|o| (o.from, o.until) = (Some(2.0), Some(8.0)), "A[2,8]:5 B[2,7]");
    refuses(&file, &|o| o.from = Some(10.0), &["--from"]);
}

#[test]
fn groups_are_sorted_by_value() {
    let file = "id,time,event,dose\nA,1,Fail,\nA,2,End,10\nB,2,End,9\nC,2,End,high\n";
    let groups = read(file, &|o| o.by = some("Dose")).groups.unwrap();
    assert!(groups.levels().eq(["9", "10", "high"]));
    assert!(groups.iter().eq([Some("10"), Some("9"), Some("high")]));
}

fn causes(file: &str, set: Set<'_>) -> Vec<Option<String>> {
    let data = read(file, &|o| (set(o), o.causes = true).0);
    let events = data.sample.units().flat_map(|unit| unit.events());
    events.map(|event| event.cause().map(|cause| data.causes[cause as usize].clone())).collect()
}

#[test]
fn causes_come_from_a_column_a_word_or_a_code() {
    let column = "id,time,event,cause\nA,3,Fail,\nA,1,Fail,pump\nA,2,Fail,belt\nA,9,End,wear\n";
    assert_eq!(causes(column, PLAIN), [some("pump"), some("belt"), None]);
    assert_eq!(read(column, &|o| o.causes = true).causes, ["belt", "pump"]);
    let words = "id,time,event\nA,1,Pump\nA,2,Belt\nA,3,PUMP\nA,9,End\n";
    assert_eq!(causes(words, PLAIN), [some("Pump"), some("Belt"), some("Pump")]);
    let codes = "id,start,stop,event\nA,0,1,2\nA,1,2,1\nA,2,9,0\n";
    assert_eq!(causes(codes, &|o| o.cause = some("event")), [some("2"), some("1")]);
}

#[test]
fn a_death_closes_the_window_in_every_layout() {
    let windows = bytes("id,start,end\nA,0,20\nA,30,40\nB,0,7\n");
    for (file, word, layout, windows) in [
        ("id,time,event\nA,2,Fail\nA,5,Fail\nA,10,Died\nB,7,End\n", "died", None, None),
        (
            "id,time,event\nA,0,Start\nA,2,X\nA,5,X\nA,10,Died\nA,12,End\nB,7,End\n",
            "Died",
            None,
            None,
        ),
        ("id,time,event,cause\nA,2,X,a\nA,5,X,a\nA,10,X,fatal\nB,7,End,\n", "fatal", None, None),
        ("id,time,status\nA,2,1\nA,5,1\nA,10,2\nB,7,0\n", "2", None, None),
        ("id,start,stop,event\nA,0,2,1\nA,2,5,1\nA,5,10,2\nB,0,7,0\n", "2", None, None),
        ("id,time,event\nA,2,1\nA,3,1\nA,5,2\nB,7,0\n", "2", Some(Layout::Gaps), None),
        ("id,time,event\nA,2,Fail\nA,5,Fail\nA,10,Died\n", "Died", None, windows),
    ] {
        let set = |o: &mut ReadOptions| {
            (o.terminal, o.layout, o.windows) = (some(word), layout, windows.clone())
        };
        let deaths: Vec<_> =
            reads(file, &set, FLEET).sample.units().map(|unit| unit.death()).collect();
        assert_eq!(deaths, [Some(10.0), None]);
    }
}

#[test]
fn an_event_after_a_death_is_a_fault_even_when_others_are_dropped() {
    let file = "id,time,event\nA,4,Died\nA,5,Fail\nA,9,End\n";
    let set = |o: &mut ReadOptions| (o.terminal, o.drop_outside) = (some("Died"), true);
    refuses(file, &set, &["row 3, unit A", "after the terminal event at 4"]);
    warns(&read(file, &|o| o.terminal = some("Dead")), "no row has the terminal word");
}
