//! Fills an outcome with the tables that the options ask for.

use wobs_dynamic::{Curve, CurvePoint, IntervalBasis, MeanPoint, Model, RegressionWarning};
use wobs_io::Remedy;

use super::{Detail, Outcome};
use crate::notice::Notices;
use crate::{Context, Error, Notice};

impl Outcome {
    pub(super) fn add_details(
        &mut self,
        notices: &mut Notices,
        context: &Context,
    ) -> Result<(), Error> {
        let (fit, asked) = (&self.fit, &self.options.details);
        let at = asked.at.as_deref();
        if self.options.model.is_of_counts()
            && (fit.has_mean() || asked.arm.is_some())
            && let Some(column) = asked.arm_column(fit)
        {
            match fit.arms(column, Some(&[1.0])).map_err(Error::from) {
                Ok(rates) => self.rates = rates,
                Err(error) if asked.arm.is_some() => return Err(error),
                Err(error) => notices.add(Notice::failure("the arms have no rates", &error)),
            }
        }
        for detail in &self.details {
            match detail {
                Detail::Baseline => {
                    self.baseline = fit.baseline(at);
                    notices.extend(blanks(&self.baseline));
                }
                Detail::NextEvent => {
                    notices.extend(asked.idle_events(&self.options.model));
                    self.next_events = asked.next_events(fit, at, context)?;
                    for own in self.next_events.iter().filter(|own| own.curve.points.is_empty()) {
                        let message = format!(
                            "no curve for {}: the data hold no event at a later effective age",
                            own.given
                        );
                        notices.add(Notice::new("not_estimable", message));
                    }
                    notices.extend(blanks(self.next_events.iter().map(|own| &own.curve)));
                }
                Detail::Predicted => self.predicted = asked.predicted(fit, at, context)?,
                Detail::Arms => {
                    let column = asked.arm_column(fit).ok_or_else(|| {
                        Error::missing(
                            "no covariate has levels or just two values",
                            Remedy::new("").ask("arm", "COL"),
                        )
                    })?;
                    self.arms = fit.arms(column, at)?;
                }
                Detail::Proportional => {
                    self.proportional =
                        fit.proportional_tests(asked.transform.unwrap_or_default())?;
                    if self.proportional.iter().any(|own| own.robust_p_value.is_none()) {
                        notices.add(Notice::new(
                            "no_test",
                            "too few units or ages of events test a drift of some terms",
                        ));
                    }
                }
                Detail::Effects => {
                    self.effects = fit.effects_over_age()?;
                    if self.effects.iter().any(|own| own.estimate.is_none()) {
                        notices.add(Notice::new(
                            "not_estimable",
                            "some stretch of age does not identify the coefficients",
                        ));
                    }
                }
                Detail::Influence => self.influence = fit.influence()?,
                Detail::Units => {}
            }
        }
        notices.extend(self.notices_of_means());
        notices.extend(self.check_widths());
        context.check()
    }

    fn has_sole_unit(&self) -> bool {
        self.fit.warnings.iter().any(|own| matches!(own, RegressionWarning::SoleUnit { .. }))
    }

    /// Says so if a robust interval has no width, and takes it away if it is that of a single unit.
    fn check_widths(&mut self) -> Option<Notice> {
        /// A sandwich below this share of the information's standard error is rounding.
        const NONE: f64 = 1e-7;
        let is_robust =
            matches!(self.fit.interval_basis, IntervalBasis::Robust | IntervalBasis::Corrected);
        let (has_sole_unit, mut first) = (self.has_sole_unit(), None);
        for own in self.fit.parameters.iter_mut().filter(|own| is_robust && own.lower.is_some()) {
            if own.robust_se.zip(own.se).is_some_and(|(robust, se)| robust < NONE * se) {
                match has_sole_unit {
                    true => (own.lower, own.upper) = (None, None),
                    false => first = first.or(Some(own.name.clone())),
                }
            }
        }
        let message =
            format!("the interval of `{}` has no width, because the units do not differ", first?);
        Some(
            Notice::new("zero_width", message)
                .remedy(Remedy::new("to allow for chance").set("limits", "se")),
        )
    }

    fn notices_of_means(&self) -> Vec<Notice> {
        let curves = self
            .predicted
            .iter()
            .map(|own| &own.points)
            .chain(self.arms.iter().map(|own| &own.points));
        let (points, mut notices): (Vec<&MeanPoint>, _) = (curves.flatten().collect(), Vec::new());
        if points.iter().any(|point| point.mcf.is_none()) {
            notices.push(Notice::new("not_estimable", BLANK));
        }
        let rates = || self.rates.iter().flat_map(|own| own.points.iter().chain(&own.difference));
        let lacks_error = |point: &MeanPoint| point.mcf.is_some() && point.se.is_none();
        let is_refined =
            matches!(self.fit.interval_basis, IntervalBasis::Corrected | IntervalBasis::Percentile);
        if is_refined && (!points.is_empty() || !self.rates.is_empty()) {
            let message = "the intervals of means and rates use the plain sandwich, unlike those of the \
                           coefficients, and are too narrow where few units carry them";
            notices.push(Notice::new("low_coverage", message));
        }
        if self.has_sole_unit() && points.iter().copied().chain(rates()).any(lacks_error) {
            notices.push(Notice::new(
                "no_variance",
                "a mean or a rate that rests on one unit has no interval",
            ));
        } else if points.iter().copied().any(lacks_error) {
            let notice = Notice::new(
                "no_variance",
                "this fit has no sandwich, so its mean curves have no intervals",
            );
            let remedy = Remedy::new("for intervals that allow for frailty without modelling it")
                .remove("frailty");
            notices.push(if self.options.model.frailty { notice.remedy(remedy) } else { notice });
        }
        if !points.is_empty()
            && self.input.options.has_terminal()
            && self.options.model.family() != Model::GhoshLin
        {
            let message = "these curves add up the rate of the living, and so exceed the mean count when units die";
            notices.push(
                Notice::new("rate_among_survivors", message)
                    .remedy(Remedy::new("for the mean count").set("model", "ghosh-lin")),
            );
        }
        notices
    }
}

const BLANK: &str = "a curve has no value where no unit was at risk, or where its hazard overflows";

fn blanks<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> Option<Notice> {
    let is_blank =
        |point: &CurvePoint| point.survivor.is_none() || point.cumulative_hazard.is_none();
    curves
        .into_iter()
        .flat_map(|curve| &curve.points)
        .any(is_blank)
        .then(|| Notice::new("not_estimable", BLANK))
}
