//! The test that causes are equal.

use wobs_causes::{CauseError, CauseTest, CauseVerdict, Causes, Pair, Weight};
use wobs_io::Remedy;

use crate::curves::IntervalOptions;
use crate::notice::Notices;
use crate::permutations::{PermutationOptions, TEST, uncorrected};
use crate::{Error, Notice};

choices! {
    impl Weight {
        /// Compare the areas under the curves
        One = "one",
        /// The same test: a constant weight cancels
        SqrtN = "sqrt-n",
        /// Weight each cause by its own curve
        Mcf = "mcf",
        /// Compare the counts, which suits proportional rates
        Score = "score",
    }
}

choices! {
    /// Where the covariance of the test's statistic comes from.
    #[derive(Default)]
    pub enum Covariance {
        /// From each unit's influence
        #[default]
        Influence = "influence",
        /// From --bootstrap resamples of the units
        Bootstrap = "bootstrap",
    }
}

options! {
    /// How the causes are tested.
    pub struct TestOptions {
        /// How the test weights the ages
        weight: Weight => heading(TEST);
        /// Where the statistic's covariance comes from
        covariance: Covariance => heading(TEST);
        /// Test only these causes
        among: Option<Vec<String>> => value("A,B,…"), default("all"), heading(TEST);
        /// Test each pair of them too, with Holm's adjustment
        pairwise: bool => heading(TEST);
        /// How the p-value is corrected.
        p_value: PermutationOptions;
    }
}

impl TestOptions {
    /// Refuses a name that is not a cause, before any work.
    pub(super) fn check_names(&self, causes: &[String]) -> Result<(), Error> {
        match self.among.iter().flatten().find(|asked| !causes.contains(asked)) {
            Some(asked) => {
                Err(Error::data("no_such_cause", CauseError::Unknown(asked.clone())).about("among"))
            }
            None => Ok(()),
        }
    }

    fn test(&self, interval: &IntervalOptions) -> CauseTest {
        let covariance = match self.covariance {
            Covariance::Influence => wobs_causes::Covariance::Influence,
            Covariance::Bootstrap => {
                wobs_causes::Covariance::Bootstrap(interval.resamples_if_needed())
            }
        };
        let test = CauseTest::new().weight(self.weight).covariance(covariance);
        let test = test.permutations(self.p_value.permutations).seed(interval.seed);
        match &self.among {
            Some(names) => test.among(names),
            None => test,
        }
    }

    /// The test of all the causes, and those of the pairs if they are wanted.
    pub(super) fn run(
        &self,
        group: &Option<String>,
        causes: &Causes,
        interval: &IntervalOptions,
        notices: &mut Notices,
    ) -> (Result<CauseVerdict, Error>, Option<Vec<Pair>>) {
        let test = self.test(interval);
        let verdict = test.run(causes).map_err(with_remedy);
        match &verdict {
            Ok(verdict) => notices.extend(uncorrected(verdict.reference)),
            Err(failure) => notices.of_group(group, [Notice::failure("no test", failure)]),
        }
        // What keeps all pairs from being tested has kept the test above from running too.
        let pairs = self.pairwise.then(|| test.pairs(causes).ok()).flatten();
        for Pair { causes: [cause, other], verdict, .. } in pairs.iter().flatten() {
            let failure = verdict.as_ref().err();
            let notice =
                |why| Notice::new("no_test", format!("no test of {cause} against {other}: {why}"));
            notices.of_group(group, failure.map(notice));
        }
        (verdict, pairs)
    }
}

fn with_remedy(failure: CauseError) -> Error {
    let remedy = match failure {
        CauseError::NoCause => Some(Remedy::new("to name their column").ask("cause", "COL")),
        CauseError::OneCause(_) | CauseError::BadResamples { .. } => None,
        _ => Some(Remedy::new("to test fewer").remove("among").ask("among", "A,B,…")),
    };
    Error::from(failure).with_remedies(remedy)
}
