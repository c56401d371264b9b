//! The layouts `wide`, `columns`, `counts` and `nevada`, and other ways to mark an end.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wobs_io::Layout;

use crate::*;

#[test]
fn wide_rows_hold_each_units_events() {
    let fleet = "A[0,10]:2,5 B[0,7]";
    let data = reads("id,age,futime,etime1,etime2\nA,61,10,2,5\nB,70,7,,\n", PLAIN, fleet);
    assert_eq!(data.layout, Layout::Wide);
    reads("Pump,Failure 1,Failure 2,Hours\nA,2,5,10\nB,NA,NA,7\n", PLAIN, fleet);
    let dated =
        "id,Installed,Repair1,Repair2\nA,2024-01-01,2024-01-03,2024-01-06\nB,2024-01-04,,\n";
    reads(dated, &|o| o.as_of = some("2024-01-11"), fleet);
    refuses(
        "id,futime,etime1,etime2\nA,4,2,5\nB,7,,\n",
        PLAIN,
        &["row 2, unit A", "the event at 5"],
    );
}

#[test]
fn no_numbered_column_is_passed_over() {
    let sorted =
        "id,futime,e1,e10,e2,e3,e4,e5,e6,e7,e8,e9\nA,20,1,10,2,3,4,5,6,7,8,9\nB,7,,,,,,,,,,\n";
    reads(sorted, PLAIN, "A[0,20]:1,2,3,4,5,6,7,8,9,10 B[0,7]");
    reads("id,futime,e1,e2,e4\nA,10,2,5,6\nB,7,,,\n", PLAIN, "A[0,10]:2,5,6 B[0,7]");
    refuses("id,futime,e1,e2,e3\nA,10,2,5,x\nB,7,,,\n", PLAIN, &["row 2", "`x`"]);
}

#[test]
fn a_charts_columns_may_stand_in_any_order_and_its_bad_quantities_are_named() {
    let chart = "Month,Shipped,2024-02,2024-03\n2024-01,20,2,3\n2024-02,30,,4\n2024-03,9,,\n";
    let turned = "2024-03,2024-02,Shipped,Month\n3,2,20,2024-01\n4,,30,2024-02\n,,9,2024-03\n";
    for file in [chart, turned] {
        assert_eq!(totals(&read(file, PLAIN), &[1.0, 2.0]), [(50, 6), (20, 3)], "{file}");
    }
    refuses(chart.replace(",30,", ",30x,"), PLAIN, &["row 3", "`30x`"]);
}

#[test]
fn a_value_that_differs_only_in_punctuation_is_pointed_out() {
    let file = "unit,age,Type\nA,2,Corrective\nA,5,Corrective.\nA,6,Ｃorrective\nA,7,Planned\n";
    let set = |o: &mut ReadOptions| {
        (o.as_of, o.event_conditions) = (some("9"), vec!["Type=corrective".into()]);
    };
    warns(&reads(file, &set, "A[0,9]:2"), "also holds `Corrective.`");
}

#[test]
fn columns_hold_ages_or_times_between_events() {
    let columns = |o: &mut ReadOptions| o.layout = Some(Layout::Columns);
    let gaps = "No.,Pump 1,Pump 2\n1,5,2\n2,3,4\n3,,1\n";
    refuses(gaps, PLAIN, &["--layout columns (5 events)"]);
    reads(gaps, &columns, "Pump 1[0,8]:5,8 Pump 2[0,7]:2,6,7");
    reads(gaps, &|o| (columns(o), o.as_of = some("9")).0, "Pump 1[0,9]:5,8 Pump 2[0,9]:2,6,7");
    reads("A,B\n5,2\n8,6\n,7\n", &columns, "A[0,8]:5,8 B[0,7]:2,6,7");
    refuses("A,B\n5,2\nx,6\n9,7\n", &columns, &["row 3, unit A", "`x`"]);
}

#[test]
fn one_systems_times_may_be_gaps_which_is_asked() {
    let (file, until) = ("hours\n5\n2\n7\n1\n", |o: &mut ReadOptions| o.as_of = some("20"));
    refuses(file, &until, &["--layout gaps", "--layout events"]);
    reads(file, &|o| (until(o), o.layout = Some(Layout::Gaps)).0, "1[0,20]:5,7,14,15");
}

#[test]
fn signs_letters_and_cdiscs_flag_end_histories() {
    let fleet = "A[0,10]:2,5 B[0,7]";
    for file in [
        "unit,hours\nA,2\nA,5\nA,10+\nB,7+\n",
        "unit,hours,event\nA,0,S\nA,2,F\nA,5,F\nA,10,E\nB,0,S\nB,7,E\n",
        "USUBJID,AVAL,CNSR\nA,5,0\nA,2,0\nA,10,1\nB,7,2\n",
        "Gerät;Betriebsstunden;Ereignis\nA;2;Defekt\nA;5;Defekt\nA;10;End\nB;7;End\n",
    ] {
        assert_eq!(reads(file, PLAIN, fleet).warnings, [], "{file}");
    }
    let endpoints = "USUBJID,PARAMCD,AVAL,CNSR\nA,OS,9,1\nA,PFS,4,0\nB,OS,7,0\nB,PFS,7,0\n";
    refuses(endpoints, PLAIN, &["PARAMCD=OS (1 event)", "PARAMCD=PFS (2 events)"]);
    reads(endpoints, &|o| o.event_conditions = vec!["PARAMCD=PFS".into()], "A[0,4]:4 B[0,7]:7");
}

/// The number at risk and the number of events at each age.
fn totals(data: &Dataset, ages: &[f64]) -> Vec<(u64, u64)> {
    let events = |age: f64| {
        let own = |unit: wobs_data::Unit<'_>| {
            let here = unit.events().iter().filter(|event| event.age == age);
            unit.copies() * here.map(|event| u64::from(event.count)).sum::<u64>()
        };
        data.sample.units().map(own).sum()
    };
    data.sample.at_risk(ages).into_iter().zip(ages.iter().map(|&age| events(age))).collect()
}

#[test]
fn periods_are_named_in_many_ways() {
    for (file, ends) in [
        ("from,to,failures\n0,100,4\n100,200,0\n200,300,2\n", [100.0, 200.0, 300.0]),
        ("from,to,failures\n1,100,4\n101,200,0\n201,300,2\n", [100.0, 200.0, 300.0]),
        ("hours,Cumulative failures\n100,4\n200,4\n300,6\n", [100.0, 200.0, 300.0]),
        ("month,count\n1,4\n2,0\n3,2\n", [1.0, 2.0, 3.0]),
        ("Year,Failures\n2021,4\n2022,0\n2023,2\n", [1.0, 2.0, 3.0]),
        ("Month,Failures\n2023-12,4\n2024-01,0\n2024-02,2\n", [1.0, 2.0, 3.0]),
    ] {
        let data = read(file, PLAIN);
        assert_eq!(
            (data.layout, data.periods.as_deref()),
            (Layout::Counts, Some(&ends[..])),
            "{file}"
        );
        assert_eq!(totals(&data, &ends), [(1, 4), (1, 0), (1, 2)], "{file}");
    }
}

#[test]
fn the_last_of_a_units_counts_is_no_end_code() {
    let data = reads(
        "id,month,count\nA,1,2\nA,2,0\nA,3,5\nB,1,0\nB,2,1\nB,3,5\n",
        PLAIN,
        "A[0,3]:1*2,3*5 B[0,3]:2,3*5",
    );
    assert!(data.has_histories);
    refuses(
        "id,month,count\nA,1,2\nA,3,5\nB,2,1\nB,4,5\nC,3,5\n",
        PLAIN,
        &["--as-of", "--layout counts"],
    );
}

#[test]
fn faults_of_totals_are_named_by_row() {
    let file = "start,end,events,at_risk\n0,1,2,10\n1,2,x,10\n1.5,3,1,10\n3,4,1,0\n0.5,1,1,4\n";
    refuses(
        file,
        PLAIN,
        &["row 3: the count is `x`", "row 5: the period has events and no unit", "row 6", "--by"],
    );
}

const CHART: &str = "Shipped in,Quantity,2024-02,2024-03,2024-04\n2024-01,20,2,3,5\n2024-02,30,,3,6\n2024-03,25,,,1\n";

#[test]
fn a_nevada_chart_is_read_by_calendar_or_by_age() {
    let ages = [1.0, 2.0, 3.0];
    for chart in [
        CHART,
        "Lot,Shipped,1,2,3\na,20,2,3,5\nb,30,3,6,\nc,25,1,,\n",
        "Period,Shipped,2,3,4\n1,20,2,3,5\n2,30,,3,6\n3,25,,,1\n",
    ] {
        let data = read(chart, PLAIN);
        assert_eq!((data.layout, data.has_histories), (Layout::Nevada, false));
        assert_eq!(totals(&data, &ages), [(75, 6), (50, 9), (20, 5)], "{chart}");
    }
    assert_eq!(
        totals(&read(CHART, &|o| o.returns_leave = true), &ages),
        [(75, 6), (45, 9), (15, 5)]
    );
    assert_eq!(
        totals(&read(CHART, &|o| o.as_of = some("2024-03-31")), &ages),
        [(50, 5), (20, 3), (0, 0)]
    );
    assert_eq!(
        totals(&read(CHART, &|o| o.age_limit = Some(2.5)), &ages),
        [(75, 6), (50, 9), (0, 0)]
    );
    refuses(
        CHART.replace("25,,,1", "25,4,,1"),
        PLAIN,
        &["row 4", "`2024-02` is 4, before the row's shipment"],
    );
    refuses(
        CHART.replace(",20,", ",4,"),
        &|o| o.returns_leave = true,
        &["row 2", "with 2 units in service"],
    );
    let same_month = read(CHART.replace("30,,3", "30,2,3"), PLAIN);
    assert_eq!(totals(&same_month, &ages)[0], (75, 8));
    warns(&same_month, "2 returns in the period of shipment");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(14), ..Default::default() })]

    #[test]
    fn the_made_up_units_add_up_to_the_totals(
        periods in prop::collection::vec((1..30u64, 0..70u64, any::<bool>()), 2..12),
    ) {
        let (mut file, mut ends, mut age) = (String::from("start,end,events,at_risk\n"), Vec::new(), 0);
        for &(at_risk, events, follows_a_gap) in &periods {
            age += 2 + 3 * u32::from(follows_a_gap);
            file += &format!("{},{age},{events},{at_risk}\n", age - 2);
            ends.push(f64::from(age));
        }
        let data = read(&file, PLAIN);
        let expected: Vec<_> = periods.iter().map(|&(at_risk, events, _)| (at_risk, events)).collect();
        prop_assert_eq!(totals(&data, &ends), expected);
        prop_assert_eq!(data.sample.exposure(), periods.iter().map(|own| 2.0 * own.0 as f64).sum::<f64>());
    }
}
