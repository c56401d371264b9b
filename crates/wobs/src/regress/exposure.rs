//! Files with a count and an exposure for each unit.

use wobs_data::Sample;
use wobs_io::{Layout, Remedy};

use super::Options;
use crate::{DataOptions, Error, Input};

impl Options {
    /// How the reader takes the data. A row with an exposure is a stretch of that length, closed by
    /// its count of events.
    pub(super) fn reading(&self) -> DataOptions {
        let mut data = self.data.clone();
        if let Some(column) = &self.model.exposure {
            (data.layout, data.time) = (Some(Layout::Gaps), Some(column.clone()));
        }
        data
    }

    pub(super) fn check_exposure(&self) -> Result<(), Error> {
        let (Some(column), data) = (&self.model.exposure, &self.data) else { return Ok(()) };
        if !self.model.is_of_counts() {
            let message =
                "a count with its exposure has no ages of events, so it needs a model of counts";
            return Err(Error::conflict(message, Remedy::new("").set("model", "negbin")));
        } else if data.count.is_none() {
            return Err(Error::missing(
                "an exposure goes with a count",
                Remedy::new("").ask("count", "COL"),
            ));
        }
        let of_histories = [
            ("layout", data.layout.is_some_and(|own| own != Layout::Gaps)),
            ("time", data.time.as_ref().is_some_and(|own| own != column)),
            ("start", data.start.is_some()),
            ("stop", data.stop.is_some()),
            ("windows", data.windows.is_some()),
            ("from", data.from.is_some()),
            ("until", data.until.is_some()),
            ("as_of", data.as_of.is_some()),
            ("since", data.since.is_some()),
            ("age_limit", data.age_limit.is_some()),
            ("last_event", self.model.last_event.is_some()),
        ];
        match of_histories.into_iter().find(|own| own.1) {
            Some((option, _)) => {
                Err(Error::refused(option, "a count with its exposure has no ages of events"))
            }
            None => Ok(()),
        }
    }
}

/// Refuses rows that would pass for one unit's, and units that would drop out unseen.
pub(super) fn check(input: &Input, sample: &Sample) -> Result<(), Error> {
    if !input.reading.columns.iter().any(|column| column.role == "unit") {
        let message = "counts with an exposure need a column that names each row's unit";
        return Err(Error::data("unclear_data", message).remedy(Remedy::new("").ask("unit", "COL")));
    }
    let Some(unit) =
        sample.units().find(|unit| unit.windows().iter().all(|own| own.end <= own.start))
    else {
        return Ok(());
    };
    let message =
        format!("unit {}: the exposure is 0, and a count needs a positive one", unit.name());
    let remedy =
        Remedy::new("to leave out such units").set("units_where", format!("{}>0", input.time_name));
    Err(Error::data("invalid_data", message).remedy(remedy))
}
