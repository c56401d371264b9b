//! Start/stop rows with covariates, from every layout.

use wobs_io::{Cell, Layout};

use crate::*;

/// Each stretch as `unit(start,stop]events@row=x`.
fn stretches(file: &str, set: Set<'_>) -> String {
    let own = read(file, &|o| (set(o), o.covariates = Some(vec!["x".into()])).0).stretches.unwrap();
    let show = |at: usize| {
        let x = match own.covariates.column("x").unwrap().get(at) {
            Cell::Number(value) => value.to_string(),
            Cell::Text(text) => text.to_owned(),
            _ => "?".to_owned(),
        };
        format!(
            "{}({},{}]{}@{}={x}",
            own.units[at], own.starts[at], own.stops[at], own.events[at], own.rows[at]
        )
    };
    (0..own.units.len()).map(show).collect::<Vec<_>>().join(" ")
}

#[test]
fn start_stop_rows_stay_as_they_are() {
    let file = "id,start,stop,event,x\nA,2,5,0,2\nA,0,2,0,1\nB,1,3,1,NA\nA,5,9,1,3\nA,9,9,1,4\n";
    assert_eq!(stretches(file, PLAIN), "0(0,2]0@3=1 0(2,5]0@2=2 0(5,9]2@5=3 1(1,3]1@4=?");
    let cut = |o: &mut ReadOptions| (o.from, o.until) = (Some(2.0), Some(6.0));
    assert_eq!(stretches(file, &cut), "0(2,5]0@2=2 0(5,6]0@5=3 1(2,3]1@4=?");
    let gaps = "id,time,event,x\nA,2,1,a\nA,3,0,b\n";
    assert_eq!(stretches(gaps, &|o| o.layout = Some(Layout::Gaps)), "0(0,2]1@2=a 0(2,5]0@3=b");
}

#[test]
fn a_log_is_cut_at_its_events() {
    let file = "id,time,event,x\nA,1,Start,7\nA,1,Fail,\nA,4,End,\nA,4,Fail,\n\
                B,2,Fail,1\nB,3,Fail,\nB,5,Fail,2\nB,9,End,\nB,11,Fail,5\n";
    let expected = "0(1,1]1@3=7 0(1,4]1@5=7 1(0,2]1@6=1 1(2,3]1@7=? 1(3,5]1@8=2 1(5,9]0@9=2";
    assert_eq!(stretches(file, &|o| o.drop_outside = true), expected);
}

#[test]
fn a_windows_covariate_holds_throughout_it() {
    let windows = |o: &mut ReadOptions| {
        o.windows = bytes("id,start,end,x\nA,0,4,old\nA,4,9,new\nB,0,3,old\n")
    };
    let expected = "0(0,2]1@2=old 0(2,4]1@3=old 0(4,6]1@4=new 0(6,9]0@3=new 1(0,3]0@4=old";
    assert_eq!(stretches("id,time\nA,2\nA,4\nA,6\n", &windows), expected);
}

#[test]
fn a_word_among_numbers_makes_categories_with_a_warning() {
    let file = "id,start,stop,event,x\nA,0,1,1,1\nB,0,1,0,2\nC,0,1,0,3x\n";
    warns(&read(file, &|o| o.covariates = Some(vec!["x".into()])), "row 4 has `3x`");
}
