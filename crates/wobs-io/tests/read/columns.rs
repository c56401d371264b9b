//! Which column is which.

use crate::*;

const ROWS: &str = "11,2,Fail\n11,5,Fail\n11,10,End\n12,7,End\n";
const FLEET: &str = "11[0,10]:2,5 12[0,7]";

#[test]
fn usual_names_need_no_warning() {
    for header in [
        "Vehicle,Miles,Event",
        "VIN,DAYS,CODE",
        "Serial No.,Age (hours),What",
        "patientID,claim_day,type",
    ] {
        let data = reads(format!("{header}\n{ROWS}"), PLAIN, FLEET);
        assert_eq!(data.warnings, [], "{header}");
        assert_eq!(data.time_name, header.split(',').nth(1).unwrap());
    }
}

#[test]
fn other_names_or_none_are_settled_by_the_contents() {
    for header in ["Voertuig,Afstand,Gebeurtenis\n", "车辆,里程,事件\n", ""] {
        warns(&reads(format!("{header}{ROWS}"), PLAIN, FLEET), "is taken as the time column");
    }
    reads("ID,Days,No.\n11,2,1\n11,5,1\n11,10,0\n12,7,0\n", PLAIN, FLEET);
    reads("Nr,von,bis,Ausfall\n11,0,2,1\n11,2,5,1\n11,5,10,0\n12,0,7,0\n", PLAIN, FLEET);
    reads("Was,Wann,Wer\nFail,2,A\nEnd,9,A\n", PLAIN, "A[0,9]:2");
}

#[test]
fn one_unit_needs_no_name() {
    reads("hours,event\n2,Fail\n9,End\n", PLAIN, "1[0,9]:2");
}

#[test]
fn a_patients_age_is_not_the_time() {
    reads("id,age,follow_up_days,event\nA,61,2,Fail\nA,61,9,End\n", PLAIN, "A[0,9]:2");
    reads("id,age,time,event\nA,61,9,End\n", PLAIN, "A[0,9]");
}

#[test]
fn two_time_scales_are_a_question() {
    let file = "id,days,miles,event\nA,2,100,Fail\nA,9,700,End\n";
    refuses(file, PLAIN, &["`days`, `miles`", "--time"]);
    reads(file, &|o| o.time = some("MILES"), "A[0,700]:100");
    reads(file, &|o| o.time = some("2"), "A[0,9]:2");
    refuses(file, &|o| o.time = some("km"), &["no column is named `km`", "`miles`"]);
}

#[test]
fn a_row_number_is_not_the_unit() {
    let file = "id,machine,start,stop,event\n1,A,0,2,1\n2,A,2,9,0\n";
    warns(&reads(file, PLAIN, "A[0,9]:2"), "`machine` is taken as the unit");
}

#[test]
fn columns_of_r_packages_are_known() {
    reads(
        "id,enum,t.start,t.stop,time,event,death\nA,1,0,2,2,1,0\nA,2,2,9,7,0,0\n",
        PLAIN,
        "A[0,9]:2",
    );
    reads("entry,time,status,id\n1,2,1,A\n2,9,0,A\n", PLAIN, "A[1,9]:2");
}

#[test]
fn a_start_column_beside_a_log_is_not_passed_over_in_silence() {
    warns(&read("id,entry,time,event\nA,1,2,Fail\nA,1,9,End\n", PLAIN), "`entry` is not used");
}

#[test]
fn twice_the_same_name_is_a_question() {
    let file = "id,time,time,event\nA,2,3,Fail\nA,9,9,End\n";
    refuses(file, PLAIN, &["--time"]);
    refuses(file, &|o| o.time = some("time"), &["columns 2 and 3", "by its number"]);
}

#[test]
fn costs_need_a_column() {
    refuses(format!("id,time,event\n{ROWS}"), &|o| o.cost = true, &["--cost-column"]);
    let file = "id,time,event,Repair Cost\nA,2,Fail,5\nA,9,End,40\n";
    warns(&reads(file, &|o| o.cost = true, "A[0,9]:2$5"), "first in row 3");
}

#[test]
fn a_vague_event_column_of_start_stop_rows_is_pointed_out() {
    let file = "id,start,stop,type,relapse\nA,0,2,0,1\nA,2,9,0,0\n";
    warns(&read(file, PLAIN), "`type` is taken as the event column");
    assert_eq!(reads(file, &|o| o.event = some("relapse"), "A[0,9]:2").warnings, []);
}

#[test]
fn miles_to_date_are_not_dates() {
    reads("id,miles to date,event\nA,20000,Start\nA,30000,End\n", PLAIN, "A[20000,30000]");
}

#[test]
fn a_units_column_names_units_only_with_a_warning() {
    warns(&read("time,event,units\n9,End,250\n", PLAIN), "`units` is taken as the unit column");
}
