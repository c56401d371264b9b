//! Whether timestamps with zones count by their local clocks or by the time that truly elapsed.

use crate::options::TimeUnit;
use crate::values::{MICROS_A_DAY, MICROS_A_SECOND, civil_date, micros_in};

/// A moment as a local clock showed it, with that clock's seconds east of UTC.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stamp {
    pub(super) local: f64,
    pub(super) offset: i32,
}

impl Stamp {
    fn instant(self) -> f64 {
        self.local - f64::from(self.offset) * MICROS_A_SECOND
    }
}

/// What a reading's dates show about their zones.
#[derive(Debug, Default)]
pub(super) struct Zones {
    /// Each offset with the months in which it occurs, as bits from 1. No more than three are kept.
    offsets: Vec<(i32, u16)>,
    /// The stamps around the hours at which clocks are put back.
    nightly: Vec<Stamp>,
    pub(super) has_plain_dates: bool,
    pub(super) has_times_without_zone: bool,
    /// Whether a schema gives all stamps one zone.
    pub(super) is_one_by_name: bool,
}

impl Zones {
    pub(super) fn add(&mut self, stamp: Stamp) {
        let month = civil_date(stamp.local).map_or(0, |(_, month, _)| 1 << month);
        match self.offsets.iter().position(|(offset, _)| *offset == stamp.offset) {
            Some(known) => self.offsets[known].1 |= month,
            None if self.offsets.len() < 3 => self.offsets.push((stamp.offset, month)),
            None => {}
        }
        let hour = stamp.local.rem_euclid(MICROS_A_DAY) / micros_in(TimeUnit::Hours);
        if hour > 0.0 && !(4.0..23.0).contains(&hour) {
            self.nightly.push(stamp);
        }
    }

    /// Whether any clock differs from UTC.
    pub(super) fn matter(&self) -> bool {
        self.offsets.iter().any(|(offset, _)| *offset != 0)
    }

    /// Whether the offsets are those of one place: one, or a winter's and a summer's.
    pub(super) fn is_one(&self) -> bool {
        let within = |months: u16, first: u16, last: u16| {
            let is_in = |month: u16| (month + 12 - first) % 12 <= (last + 12 - first) % 12;
            (1..=12).all(|month| months & (1 << month) == 0 || is_in(month))
        };
        match self.offsets[..] {
            _ if self.is_one_by_name => true,
            [] | [_] => true,
            [one, other] => {
                let (winter, summer) = (one.min(other), one.max(other));
                let is_northern = within(summer.1, 3, 11) && within(winter.1, 9, 4);
                let is_southern = within(summer.1, 9, 4) && within(winter.1, 2, 11);
                summer.0 - winter.0 == 3600 && (is_northern || is_southern)
            }
            _ => false,
        }
    }

    /// Whether to count by local clocks, so that midnight to midnight is always a whole day.
    pub(super) fn keep_local(&mut self, unit: TimeUnit) -> bool {
        self.has_plain_dates
            || micros_in(unit) >= MICROS_A_DAY && self.is_one() && self.keep_their_order()
    }

    /// In the hour that comes twice, local clocks can put an end before its start.
    fn keep_their_order(&mut self) -> bool {
        if self.offsets.len() < 2 {
            return true;
        }
        self.nightly.sort_unstable_by(|a, b| a.instant().total_cmp(&b.instant()));
        let is_kept = |a: Stamp, b: Stamp| a.local < b.local || a.instant() == b.instant();
        self.nightly.windows(2).all(|pair| is_kept(pair[0], pair[1]))
    }
}
