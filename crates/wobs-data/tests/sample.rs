//! Building a sample, and what it says about who was watched when.

use wobs_data::{Edges, FaultKind, Sample, SampleError, Warning, Window};

fn two_units(edges: Edges) -> Sample {
    let mut builder = Sample::builder();
    let (a, b) = (builder.edges(edges).unit("A"), builder.unit("B"));
    builder.window(a, 6.0, 9.0).window(a, 1.0, 4.0).event(a, 7.0).event(a, 2.0);
    builder.copies(b, 2).window(b, 2.0, 3.0).window(b, 8.0, 10.0);
    builder.build().unwrap()
}

#[test]
fn the_edge_convention_decides_who_is_at_risk_as_a_window_opens() {
    let ages = [3.0, 2.0, 5.0, 10.0, 11.0];
    assert_eq!(two_units(Edges::Closed).at_risk(&ages), [3, 3, 0, 2, 0]);
    assert_eq!(two_units(Edges::LeftOpen).at_risk(&ages), [3, 1, 0, 2, 0]);
}

#[test]
fn risk_sets_count_copies_and_reach_to_the_horizon() {
    let sample = two_units(Edges::Closed).between(None, Some(12.0)).unwrap();
    let times = sample.risk_sets().time_by_size();
    assert_eq!((times.none, times.one, times.two, times.more), (5.0, 4.0, 1.0, 2.0));
    let gaps = [(0.0, 1.0), (4.0, 6.0), (10.0, 12.0)].map(|(start, end)| Window::new(start, end));
    assert_eq!(sample.risk_sets().unwatched(), gaps);
    assert_eq!((sample.unit_count(), sample.window_count(), sample.event_count()), (3, 6, 2));
}

#[test]
fn a_range_keeps_events_after_its_start_and_up_to_its_end() {
    let sample = two_units(Edges::Closed).between(Some(2.0), Some(7.0)).unwrap();
    assert_eq!(sample.event_ages(), [7.0]);
    assert_eq!(sample.risk_sets().watched(), [Window::new(2.0, 4.0), Window::new(6.0, 7.0)]);
    assert!(sample.between(Some(8.0), None).is_err());
}

#[test]
fn rounding_does_not_put_an_event_outside_and_overlaps_are_merged() {
    let mut builder = Sample::builder();
    let unit = builder.unit("A");
    builder.window(unit, 0.0, 0.2).window(unit, 0.1, 0.3).event(unit, 0.1 + 0.2);
    let sample = builder.build().unwrap();
    assert_eq!(sample.event_ages(), [0.3]);
    assert!(matches!(sample.warnings(), [Warning::OverlapsMerged { count: 1, .. }]));
}

#[test]
fn all_faults_are_reported_at_once_with_their_rows() {
    let mut builder = Sample::builder();
    let (a, b) = (builder.unit("A"), builder.unit("B"));
    builder.source_row(2).window(a, 5.0, 1.0).source_row(3).event(a, f64::NAN);
    builder.source_row(4).window(b, 0.0, 1.0).source_row(5).event(b, 2.0);
    let Err(SampleError::Faults(groups)) = builder.build() else { panic!("no fault was found") };
    let found: Vec<_> = groups.iter().map(|group| (group.kind, group.examples[0].row)).collect();
    let kinds = [FaultKind::EndBeforeStart, FaultKind::BadAge, FaultKind::EventOutsideWindows];
    assert_eq!(found, [(kinds[0], Some(2)), (kinds[1], Some(3)), (kinds[2], Some(5))]);
}
