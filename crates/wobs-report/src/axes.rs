//! Axes that are named after the user's columns.

use wobs::{Input, Period};
use wobs_data::Sample;
use wobs_plot::{Axis, Panel};

use crate::phrases;

/// The scale of both axes of a curve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// Linear.
    #[default]
    Linear,
    /// Logarithmic, so that a power law is a straight line.
    LogLog,
}

/// The names of the axes of a mean cumulative function.
pub(crate) struct Axes {
    pub(crate) time: String,
    /// "events per truck", say.
    pub(crate) value: String,
    /// "truck".
    pub(crate) unit: String,
    scale: Scale,
}

impl Axes {
    pub(crate) fn of(input: &Input, scale: Scale) -> Axes {
        Axes::counting("events", input, scale)
    }

    /// `events` is what they are called, unless their costs are added up.
    pub(crate) fn counting(events: &str, input: &Input, scale: Scale) -> Axes {
        let (unit, counted) =
            (noun(&input.unit_name), input.cost_name.as_deref().unwrap_or(events));
        Axes {
            time: input.time_name.clone(),
            value: format!("{counted} per {unit}"),
            unit: unit.into(),
            scale,
        }
    }

    /// The same for curves that speak of so many units.
    pub(crate) fn per(self, units: f64) -> Axes {
        match self.value.strip_suffix(&self.unit).filter(|_| units != 1.0) {
            Some(start) => Axes { value: start.to_owned() + &phrases::units(units), ..self },
            None => self,
        }
    }

    pub(crate) fn axis(&self, name: &str) -> Axis {
        if self.scale == Scale::LogLog { Axis::log(name) } else { Axis::linear(name) }
    }

    pub(crate) fn ages(&self, sample: &Sample) -> Axis {
        self.axis(&self.time).including(sample.origin()).including(sample.horizon())
    }

    /// An empty panel for the sample's curves, with its gaps shaded.
    pub(crate) fn panel(&self, sample: &Sample) -> Panel {
        let panel = Panel::new(self.ages(sample), self.axis(&self.value).including(0.0));
        panel.shade("no unit at risk", sample.risk_sets().unwatched())
    }
}

/// An axis for periods, and the place of each on it. Bands of age are on an axis called `ages`.
pub(crate) fn period_axis(periods: &[Period], ages: &str) -> (Axis, Vec<f64>) {
    let (mut axis, mut places, mut names) = (Axis::linear(ages), Vec::new(), Vec::new());
    for (place, period) in periods.iter().enumerate() {
        if let Period::Ages { start, end, .. } = *period {
            axis = axis.including(start).including(end);
            places.push(start.midpoint(end));
        } else if let Period::Dates { name, .. } = period {
            names.push(name);
            places.push(place as f64);
        }
    }
    (if names.is_empty() { axis } else { Axis::named("", names) }, places)
}

/// What a column of this name lists: "Truck" for `Truck No.`, and "unit" for `VIN`.
fn noun(column: &str) -> &str {
    const TAGS: [&str; 14] = [
        "id", "no", "nr", "num", "number", "name", "code", "key", "tag", "vin", "sn", "serial",
        "usubjid", "subjid",
    ];
    let is_mark = |character: char| " _-.#".contains(character);
    let mut rest = column.trim_matches(is_mark);
    loop {
        let (head, last) = rest.rsplit_once(is_mark).unwrap_or(("", rest));
        if !TAGS.iter().any(|tag| tag.eq_ignore_ascii_case(last)) {
            return if rest.is_empty() { "unit" } else { rest };
        }
        rest = head.trim_matches(is_mark);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_of_names_says_what_a_unit_is() {
        let columns =
            ["Truck No.", "engine_id", "VIN", "Serial Number", "Pump serial no", "車両", "casino"];
        assert_eq!(
            columns.map(noun),
            ["Truck", "engine", "unit", "unit", "Pump", "車両", "casino"]
        );
    }
}
