//! Values of the covariates.

/// Values for some of a model's covariates.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Profile {
    pub(crate) values: Vec<(String, String)>,
    pub(crate) is_at_means: bool,
}

impl Profile {
    /// A profile that sets no covariate.
    pub fn new() -> Profile {
        Profile::default()
    }

    /// A profile with each covariate at its mean over all time at risk.
    pub fn means() -> Profile {
        Profile { is_at_means: true, ..Profile::default() }
    }

    /// Sets a covariate to a number or to a level.
    pub fn with(mut self, covariate: &str, value: impl ToString) -> Profile {
        self.values.push((covariate.into(), value.to_string()));
        self
    }

    /// The value that was set last.
    pub(crate) fn get(&self, covariate: &str) -> Option<&str> {
        self.values.iter().rfind(|own| own.0 == covariate).map(|own| own.1.as_str())
    }
}
