//! `wobs check`.

use crate::run::wobs;

#[test]
fn counts_the_valve_seats() {
    let json = wobs("check fixtures/valve_seats.csv --format json").json();
    assert_eq!((json["units"].as_u64(), json["events"].as_u64()), (Some(41), Some(48)));
}
