//! What exports hold besides one row for each event, and a list of units besides its windows.

use crate::*;

const SOLD: &str = "VIN,Sale Date\nA,2024-01-01\nB,2024-01-01\n";

/// Two units from 1 to 31 January.
fn january(options: &mut ReadOptions) {
    (options.windows, options.as_of) = (bytes(SOLD), some("2024-01-31"));
}

fn costs(options: &mut ReadOptions) {
    january(options);
    options.cost = true;
}

#[test]
fn a_condition_on_what_describes_units_is_doubted() {
    let file = "id,start,stop,event,arm\n1,0,5,1,Drug\n1,5,9,0,Drug\n2,0,4,1,None\n2,4,9,0,None\n";
    let data = read(file, &|o| o.event_conditions = vec!["arm=Drug".into()]);
    warns(&data, "--units-where arm=Drug");
}

#[test]
fn the_lines_of_a_claim_count_once_with_all_their_costs() {
    let file = "Claim No,VIN,Repair Date,Line Type,Amount\n\
                C1,A,2024-01-03,Part,100\nC1,A,2024-01-03,Labor,60\nC2,B,2024-01-06,Labor,40\n";
    warns(&read(file, &january), "--event-id");
    let joined = |o: &mut ReadOptions| o.event_id = some("Claim No");
    reads(file, &|o| (january(o), joined(o)).0, "A[0,30]:2 B[0,30]:5");
    reads(file, &|o| (costs(o), joined(o)).0, "A[0,30]:2$160 B[0,30]:5$40");
    refuses(file.replace(",60", ",6o"), &|o| (costs(o), joined(o)).0, &["row 3", "`6o`"]);
}

#[test]
fn costs_in_parts_are_added_and_currencies_are_not() {
    let file =
        "VIN,Repair Date,Labor Cost,Parts Cost\nA,2024-01-03,100,500\nB,2024-01-06,,\"30.00-\"\n";
    refuses(file, &costs, &["Labor Cost,Parts Cost"]);
    let both = |o: &mut ReadOptions| (costs(o), o.cost_column = some("Labor Cost,Parts Cost")).0;
    reads(file, &both, "A[0,30]:2$600 B[0,30]:5$-30");
    refuses(file.replace("100", "1oo"), &both, &["row 2", "`1oo`"]);
    let parts = "VIN,Repair Date,Labor Cost,Parts Amount\nA,2024-01-03,100,500\n";
    warns(&read(parts, &costs), "not from `Parts Amount`");

    let signs = "VIN,Repair Date,Amount\nA,2024-01-03,$100\nB,2024-01-06,¥15000\n";
    refuses(signs, &costs, &["$ in row 2 and ¥ in row 3"]);
    let column = "VIN,Repair Date,Amount,Currency\nA,2024-01-03,100,USD\nB,2024-01-06,15000,JPY\n";
    warns(&read(column, &costs), "whatever their `Currency`");
}

#[test]
fn numbered_times_between_failures_are_added_up() {
    let file = "Unit,TBF1,TBF2,TBF3,Total hours\nA,100,50,300,900\nB,200,250,,800\n";
    warns(&reads(file, PLAIN, "A[0,900]:100,150,450 B[0,800]:200,450"), "times between events");
}

#[test]
fn a_status_says_whose_date_ends_observation() {
    let orders = "ASSETNUM,REPORTDATE\nA,2024-01-03\nB,2024-01-21\n";
    let with = |list: &'static str| {
        move |o: &mut ReadOptions| (o.windows, o.as_of) = (bytes(list), some("2024-01-31"))
    };
    let list = "ASSETNUM,STATUS,INSTALLDATE,STATUSDATE\n\
                A,DECOMMISSIONED,2024-01-01,2024-01-11\nB,OPERATING,2024-01-01,2024-01-01\n";
    reads(orders, &with(list), "A[0,10]:2 B[0,30]:20");
    let undated =
        "ASSETNUM,STATUS,INSTALLDATE\nA,DECOMMISSIONED,2024-01-01\nB,OPERATING,2024-01-01\n";
    warns(&read(orders, &with(undated)), "stay at risk");
    let reasons =
        "ASSETNUM,start,end,DCSREAS\nA,2024-01-01,2024-01-11,DEATH\nB,2024-01-01,2024-01-31,\n";
    warns(&read(orders, &with(reasons)), "--terminal-column DCSREAS --terminal DEATH");
    warns(&read("id,futime,died,e1,e2\nA,9,1,2,5\nB,7,0,,\n", PLAIN), "--terminal-column died");
}

#[test]
fn names_that_repeat_between_sites_are_told_apart() {
    let orders = "Site,Asset,Date\nN,P1,2024-01-03\nS,P1,2024-01-06\n";
    let list = |o: &mut ReadOptions| {
        o.windows = bytes("Site,Asset,Installed\nN,P1,2024-01-01\nS,P1,2024-01-02\n");
        o.as_of = some("2024-01-31");
    };
    warns(&read(orders, &list), "--unit Site,Asset");
    reads(orders, &|o| (list(o), o.unit = some("Site,Asset")).0, "N/P1[0,30]:2 S/P1[0,29]:4");
}

#[test]
fn a_threshold_is_read_by_the_files_decimal_mark_or_refused() {
    let file = "VIN;Datum;Kosten\nA;03.01.2024;1.250,00\nB;26.01.2024;80,50\n";
    let above = |text: &'static str| {
        move |o: &mut ReadOptions| (january(o), o.event_conditions = vec![text.into()]).0
    };
    reads(file, &above("Kosten>80,6"), "A[0,30]:2 B[0,30]");
    refuses(file, &above("Kosten>1.000"), &["could be 1 or 1000"]);
}

#[test]
fn rows_that_are_no_failures_are_doubted_and_still_show_who_was_observed() {
    warns(
        &read("VIN,Date,System status\nA,2024-01-03,TECO CNF\nB,2024-01-06,CRTD DLFL\n", &january),
        "cancelled",
    );
    warns(&read("VIN,Date,Order type\nA,2024-01-03,PM01\nB,2024-01-06,PM02\n", &january), "`PM02`");
    let spanish = "VIN,Tipo,Fecha\nA,Correctivo,2024-01-03\nB,Preventivo,2024-01-06\n";
    reads(
        spanish,
        &|o| (january(o), o.ignore_codes = vec!["Preventivo".into()]).0,
        "A[0,30]:2 B[0,30]",
    );
    let tests = "Unit,Hours,Result\nA,1,Pass\nA,2,Fail\nA,4,Pass\nB,3,Pass\n";
    refuses(tests, PLAIN, &["Result!=Pass"]);
    let failures = |o: &mut ReadOptions| {
        (o.as_of, o.event_conditions) = (some("last-event"), vec!["Result=Fail".into()])
    };
    reads(tests, &failures, "A[0,4]:2 B[0,3]");
}

#[test]
fn rows_that_each_hold_a_number_of_events_are_not_counted_as_one() {
    for name in ["Failures", "Seizures"] {
        let file = format!("Machine,Month,{name}\nA,1,2\nA,2,1\nA,3,0\nB,1,0\nB,2,3\nB,3,0\n");
        reads(file, PLAIN, "A[0,3]:1*2,2 B[0,3]:2*3");
    }
    let totals = "id,age,followup,n_events\n1,50,300,2\n2,61,200,0\n3,44,365,1\n4,70,120,3\n";
    refuses(totals, PLAIN, &["--layout counts --stop followup --count n_events (6 events)"]);
    let running =
        "Month,Units in service,Failures YTD\n2024-01,100,3\n2024-02,100,5\n2024-03,100,9\n";
    assert_eq!(read(running, PLAIN).sample.event_count(), 9);
    refuses("Machine,Jan 2024,Feb 2024\nA,1,2\nB,0,3\n", PLAIN, &["counts by period"]);
}

#[test]
fn a_chart_by_age_ends_with_the_calendar() {
    let at_risk = |rows: &str, set: Set<'_>| {
        let chart = format!("Ship month,Shipped,1 MIS,2 MIS,3 MIS\n{rows}");
        read(chart, set).sample.at_risk(&[1.0, 2.0, 3.0])
    };
    let zeros = "2024-01,200,2,3,5\n2024-02,300,3,6,0\n2024-03,250,1,0,0\n";
    for rows in [zeros, "2024-01,200,2,3,5\n2024-02,300,3,,\n2024-03,250,1,-,-\n"] {
        assert_eq!(at_risk(rows, PLAIN), [750, 500, 200], "{rows}");
    }
    assert_eq!(at_risk(zeros, &|o| o.as_of = some("2024-05-31")), [750, 750, 500]);
}

#[test]
fn a_name_may_stand_for_the_rows_below_it_and_a_downtime_may_be_a_length() {
    let grouped = "VIN,Date\nA,2024-01-03\n,2024-01-04\nB,2024-01-06\n,2024-01-08\n";
    warns(&reads(grouped, &january, "A[0,30]:2,3 B[0,30]:5,7"), "take the one above");
    let file = "VIN,Date,Downtime (h)\nA,2024-01-03,48\nB,2024-01-06,\n";
    let down =
        |name: &'static str| move |o: &mut ReadOptions| (january(o), o.downtime_end = some(name)).0;
    reads(file, &down("Downtime (h)"), "A[0,2][4,30]:2 B[0,30]:5");
    refuses(file.replace(" (h)", ""), &down("Downtime"), &["does not give their unit"]);
}
