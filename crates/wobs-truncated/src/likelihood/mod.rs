//! The two nonparametric likelihood estimates (Hu and Lawless 1994, §2 and §3.1), with all their
//! variances in linear time.

mod chain;
mod dispersion;
mod information;
mod problem;
mod survey;

pub use dispersion::Overdispersion;
pub(crate) use problem::SUM_ROUNDING;

use self::information::Information;
use self::problem::{Problem, given_no_claim};
use self::survey::SurveyError;
use crate::claims::{Claimant, Claims};
use crate::distribution::{add_up, gather};
use crate::ends::Stratum;
use crate::error::TruncatedError;
use crate::population::Unseen;
use crate::steps::Steps;

#[derive(Clone, Debug)]
pub(crate) struct LikelihoodFit {
    pub(crate) steps: Steps,
    pub(crate) overdispersion: Option<Overdispersion>,
    /// By position: λ, which differences of the MCF would give with fewer digits.
    rates: Vec<f64>,
    problem: Problem,
    information: Information,
    unseen: Option<Unseen>,
}

impl LikelihoodFit {
    /// Maximises (9) or (16) if the unseen units are given, and otherwise (1).
    pub(crate) fn new(claims: &Claims, unseen: Option<Unseen>) -> Result<Self, TruncatedError> {
        let problem: Problem = match &unseen {
            Some(unseen) => Problem::known(claims, unseen)?,
            None => Problem::conditional(claims)?,
        };
        let cancellation = claims.sample().cancellation();
        let (point, information) = problem.maximise(cancellation)?;
        let survey: Option<SurveyError> =
            unseen.as_ref().zip(problem.groups.as_ref()).and_then(|(unseen, groups)| {
                SurveyError::new(&unseen.ends, groups, claims.ages(), &point.mcf)
            });
        let mut variance: Vec<f64> = information.variances(cancellation)?;
        if let Some(survey) = &survey {
            let added: Vec<f64> = survey.variances(&information, cancellation)?;
            variance.iter_mut().zip(added).for_each(|(variance, added)| *variance += added);
        }
        let steps = Steps {
            mcf: point.mcf,
            variance,
            first: if problem.first > 1 { problem.first } else { 0 },
            resolution: Some(1.0 / point.watched[1]),
            freedom: f64::INFINITY,
        };
        let rates: Vec<f64> = point.steps;
        let fit =
            LikelihoodFit { steps, overdispersion: None, rates, problem, information, unseen };
        Ok(LikelihoodFit { overdispersion: fit.test(claims, survey.as_ref()), ..fit })
    }

    /// Each row's score times the inverse information. In a known population the extra copy takes
    /// the place of an unseen unit of its stratum.
    pub(crate) fn influence(&self, claims: &Claims, through: usize) -> Vec<f64> {
        let mcf: &[f64] = &self.steps.mcf;
        let mut by_step: Vec<f64> = claims.zeros();
        by_step[..=through].fill(1.0);
        self.information.solve_steps(&mut by_step);
        let mut by_end: Vec<f64> = by_step.clone();
        add_up(&mut by_end);
        let displaced: Option<(&Unseen, Vec<f64>)> = self.unseen.as_ref().map(|unseen| {
            let of_stratum = |stratum: &Stratum| {
                let ends = unseen.ends.distribution_of(stratum).placed(claims.ages());
                gather(&given_no_claim(&ends, mcf).0, &by_end)
            };
            (unseen, unseen.ends.strata.iter().map(of_stratum).collect())
        });
        let of_row = |(row, claimant): (usize, Claimant<'_>)| {
            if claimant.end < self.problem.first {
                return 0.0;
            }
            let claimed: f64 =
                claimant.claims().map(|(k, entry)| entry.count * by_step[k] / self.rates[k]).sum();
            let watched: f64 = by_end[claimant.end];
            match &displaced {
                Some((unseen, means)) => claimed - watched + means[unseen.strata[row] as usize],
                None => claimed + watched / (-mcf[claimant.end]).exp_m1(),
            }
        };
        claims.claimants().enumerate().map(of_row).collect()
    }
}
